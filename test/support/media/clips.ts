import { BitWriter } from "../../../src/demo/bit-writer.js";
import {
  type ClipSample,
  clipFile,
  FRAMES_PER_SECOND,
  SOUND,
} from "../../../src/demo/clip-file.js";
import { encodeFrame, MACROBLOCK_BYTES } from "../../../src/demo/h264-encoder.js";

export interface ClipSpec {
  seed: number;
  /** The file comes within about 1 KB of this, and is never under about 6 KB. */
  bytes: number;
  /** `none` was never closed: the same data as `last`, with an mdat size of 0 and no moov. */
  index?: "first" | "last" | "none";
  /** AAC between the frames. On unless false. */
  audio?: boolean;
  /** Clips with the same number are references for one another. */
  settings?: number;
}

export const CLIP_TAKEN = Date.UTC(2024, 5, 21, 20, 30);
const KEY_INTERVAL = 25;
const INDEX_BYTES = { fixed: 1100, perSample: 9 };

/** An H.264 clip of noise that really decodes. No sector of it is like any other, in any clip. */
export function makeClip(spec: ClipSpec) {
  return clipFile(makeFootage(spec), spec.index ?? "last");
}

export function makeFootage({ seed, bytes, audio = true, settings: variant = 0 }: ClipSpec) {
  const settings = { columns: 4 + variant, rows: 3, frameNumberBits: 8 - (variant % 5) };
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  const below = (limit: number) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 8) % limit;
  };
  const noise = (length: number) => new Uint8Array(length).map(() => 16 + below(220));

  const samples: ClipSample[] = [];
  let left = bytes - INDEX_BYTES.fixed;
  const add = (kind: ClipSample["kind"], data: Uint8Array) => {
    samples.push({ kind, bytes: data });
    left -= data.length + INDEX_BYTES.perSample;
  };
  const count = settings.columns * settings.rows;
  let sounds = 0;
  let sinceKey = 0;
  for (let frame = 0; frame < 2 || left > MACROBLOCK_BYTES; frame++) {
    const hasRoomForKey = left > count * MACROBLOCK_BYTES;
    if (sinceKey >= KEY_INTERVAL && hasRoomForKey) sinceKey = 0;
    const changed = Math.min(2 + below(count - 2), Math.max(1, left / MACROBLOCK_BYTES - 1));
    const macroblocks = Array.from({ length: count }, (_, at) =>
      sinceKey === 0 || at < changed ? noise(MACROBLOCK_BYTES) : null,
    );
    add(sinceKey === 0 ? "key" : "frame", encodeFrame(settings, sinceKey++, macroblocks));
    const samplesDue = ((frame + 1) * SOUND.sampleRate) / FRAMES_PER_SECOND;
    for (; audio && sounds * SOUND.frameSamples < samplesDue; sounds++) {
      add("sound", silentFrame(noise(20 + below(100))));
    }
  }
  return { settings, samples, taken: CLIP_TAKEN + seed * 1000 };
}

/** A mono AAC frame with no spectrum, then a data element that decoders skip. */
function silentFrame(data: Uint8Array) {
  const channel = new BitWriter().bits(0, 7).bits(140, 8).bits(0, 14);
  return channel.bits(4, 3).bits(1, 5).bits(data.length, 8).bytes(data).bits(7, 3).finish();
}
