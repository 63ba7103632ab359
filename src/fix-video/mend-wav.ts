import { roundDown } from "../base/bytes.js";
import type { ByteSource } from "../media/byte-source.js";
import { CHUNK_HEADER_BYTES } from "../media/riff/chunk.js";
import { HEAD_BYTES } from "../media/riff/kind.js";
import { LARGE_SIZES, readWavHeader } from "../media/riff/wav-header.js";
import { type CopyOptions, copyThrough, type Write } from "./copy.js";
import { NOTHING_LOST, noFramesError, type Playable } from "./result.js";
import { Patches } from "./riff-patches.js";

export async function mendWav(
  source: ByteSource,
  write: Write,
  options: CopyOptions,
): Promise<Playable> {
  const header = readWavHeader(await source.read(0, HEAD_BYTES));
  if (!header) throw noFramesError();
  const { dataStart, dataBytes, riffEnd, frameBytes, bytesPerSecond, bodies } = header;
  const there = source.bytes - dataStart;
  // A header that is right may be followed by notes, which are no sound.
  const isRight = dataBytes !== null && dataBytes <= there && riffEnd === source.bytes;
  const bytes = isRight ? dataBytes : roundDown(there, frameBytes);
  if (bytes === 0) throw noFramesError();

  const end = dataStart + bytes;
  const patches = new Patches();
  const large = bodies.get("ds64");
  if (large === undefined) {
    patches.resize(0, end);
    patches.resize(dataStart - CHUNK_HEADER_BYTES, end);
  } else {
    patches.set(LARGE_SIZES.riff, large, end - CHUNK_HEADER_BYTES);
    patches.set(LARGE_SIZES.data, large, bytes);
  }
  await copyThrough(source, end, write, options, (piece, at) => patches.applyTo(piece, at));
  return {
    ...NOTHING_LOST,
    bytes: end,
    seconds: bytes / bytesPerSecond,
    frames: 0,
    hasSound: true,
  };
}
