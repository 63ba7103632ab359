import { concatBytes } from "../../../src/base/bytes.js";
import { makePlayable, readReference } from "../../../src/fix-video/fix-video.js";
import { sourceOfBytes } from "../../../src/media/byte-source.js";
import { boxesIn } from "../../../src/media/mp4/box.js";

/**
 * A finished clip as a power cut would have left it: no index, no size, and `share` of its data.
 * `end` is where in the finished clip it stops.
 */
export function cutOff(clip: Uint8Array, share: number) {
  const boxes = boxesIn(clip);
  const at = boxes.findIndex(({ type }) => type === "mdat");
  const { whole, body } = boxes[at];
  const header = whole.slice(0, whole.length - body.length);
  header.fill(0, ...(header.length > 8 ? [8, 16] : [0, 4]));
  const data = body.subarray(0, Math.floor(body.length * share));
  const before = boxes.slice(0, at).filter(({ type }) => type !== "moov");
  const end = data.byteOffset - clip.byteOffset + data.length;
  return { bytes: concatBytes([...before.map((box) => box.whole), header, data]), end };
}

export async function referenceOf(clip: Uint8Array, name = "LIKE.MP4") {
  const reference = await readReference(sourceOfBytes(clip), name);
  if (!reference) throw new Error(`${name} is no reference`);
  return reference;
}

export async function rebuild(recording: Uint8Array, like?: Uint8Array) {
  const parts: Uint8Array[] = [];
  const reference = like ? await referenceOf(like) : null;
  const write = async (bytes: Uint8Array) => void parts.push(bytes);
  const result = await makePlayable(sourceOfBytes(recording), reference, write);
  return { ...result, copy: concatBytes(parts) };
}

/** A copy with `bytes` put in at `offset`, as far as there is room. */
export function overwritten(file: Uint8Array, offset: number, bytes: Uint8Array) {
  const copy = file.slice();
  copy.set(bytes.subarray(0, file.length - offset), offset);
  return copy;
}

export function noise(length: number, seed = 1) {
  let state = seed;
  return new Uint8Array(length).map(() => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
    return (state ^ (state << 9)) >>> 24;
  });
}

/** Stereo, 16 bits. `stated` is the data size in its header. */
export function makeWav(dataBytes: number, stated = dataBytes) {
  const wav = Buffer.alloc(44 + dataBytes);
  wav.write(
    "RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x80\xbb\0\0\0\xee\x02\0\x04\0\x10\0data",
    "latin1",
  );
  wav.writeUInt32LE(stated + 36, 4);
  wav.writeUInt32LE(stated, 40);
  for (let at = 44; at + 1 < wav.length; at += 2)
    wav.writeInt16LE(Math.round(9000 * Math.sin(at / 97)), at);
  return new Uint8Array(wav);
}
