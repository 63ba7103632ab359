import { makeClip } from "../media/clips.js";
import { makePhoto } from "../media/photos.js";
import type { ContentKind } from "./content.js";

const SMALLEST = { jpeg: 1000, mp4: 8500 };
/** A clip comes within this much of the length asked for. A padding box makes up the rest. */
const CLIP_LEEWAY = 1500;
const made = new Map<string, Buffer>();

/** A photo or clip of exactly this size that decodes. Null for other kinds, and if it is too small. */
export function realContent(kind: ContentKind, size: number, seed: number): Buffer | null {
  if ((kind !== "jpeg" && kind !== "mp4") || size < SMALLEST[kind]) return null;
  const key = `${kind} ${size} ${seed}`;
  const bytes =
    made.get(key) ?? (kind === "jpeg" ? makePhoto({ seed, bytes: size }) : paddedClip(seed, size));
  made.set(key, bytes);
  return Buffer.from(bytes);
}

function paddedClip(seed: number, size: number): Buffer {
  const clip = makeClip({ seed, bytes: size - CLIP_LEEWAY });
  const padding = Buffer.alloc(size - clip.length, `padding of clip ${seed}. `);
  padding.writeUInt32BE(padding.length);
  padding.write("free", 4);
  return Buffer.concat([clip, padding]);
}
