import { u16, u32, u64 } from "../../base/layout.js";
import {
  CHUNK_HEADER_BYTES,
  isChunkId,
  LIST_HEADER_BYTES,
  padded,
  readChunk,
  UNKNOWN_SIZE,
} from "./chunk.js";

const FORMAT = {
  tag: u16(0),
  channels: u16(2),
  bytesPerSecond: u32(8),
  frameBytes: u16(12),
  extendedTag: u16(24),
};
const FORMAT_TAG = { integer: 1, float: 3, extended: 0xfffe };
/** An RF64 file, which may pass 4 GiB, keeps its sizes in a `ds64` chunk. */
export const LARGE_SIZES = { riff: u64(0), data: u64(8) } as const;

export interface WavHeader {
  readonly dataStart: number;
  /** As stated. Null if it was never filled in. */
  readonly dataBytes: number | null;
  /** Where the file is said to end. */
  readonly riffEnd: number;
  readonly frameBytes: number;
  readonly bytesPerSecond: number;
  /** Of one channel's sample. 0 if the sound is compressed. */
  readonly sampleBytes: number;
  readonly isFloat: boolean;
  /** Where the body of each chunk before the data starts. */
  readonly bodies: ReadonlyMap<string, number>;
}

/** Null unless `head` holds all that comes before the sound. */
export function readWavHeader(head: Uint8Array): WavHeader | null {
  const bodies = new Map<string, number>();
  let at = LIST_HEADER_BYTES;
  while (at + CHUNK_HEADER_BYTES <= head.length) {
    const { id, size } = readChunk(head, at);
    at += CHUNK_HEADER_BYTES;
    if (id === "data") return describeData(head, bodies, at, size);
    if (!isChunkId(id)) break;
    bodies.set(id, at);
    at += padded(size);
  }
  return null;
}

function describeData(
  head: Uint8Array,
  bodies: ReadonlyMap<string, number>,
  dataStart: number,
  size: number,
): WavHeader | null {
  const format = bodies.get("fmt ");
  if (format === undefined) return null;
  const frameBytes = FORMAT.frameBytes.get(head, format);
  if (!(frameBytes > 0)) return null;
  const plainTag = FORMAT.tag.get(head, format);
  const tag = plainTag === FORMAT_TAG.extended ? FORMAT.extendedTag.get(head, format) : plainTag;
  const isFloat = tag === FORMAT_TAG.float;
  const sampleBytes = frameBytes / FORMAT.channels.get(head, format);
  const isPcm = (isFloat || tag === FORMAT_TAG.integer) && Number.isInteger(sampleBytes);

  const large = bodies.get("ds64");
  const stated = large === undefined ? size : LARGE_SIZES.data.get(head, large);
  const riffBytes = large === undefined ? readChunk(head).size : LARGE_SIZES.riff.get(head, large);
  return {
    dataStart,
    dataBytes: stated === 0 || stated === UNKNOWN_SIZE ? null : stated,
    riffEnd: CHUNK_HEADER_BYTES + riffBytes,
    frameBytes,
    bytesPerSecond: FORMAT.bytesPerSecond.get(head, format),
    sampleBytes: isPcm ? sampleBytes : 0,
    isFloat,
    bodies,
  };
}
