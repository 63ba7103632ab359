import { u32 } from "../../base/layout.js";
import { fourCharacters } from "../mp4/box.js";

export const CHUNK_SIZE = u32(4);
export const CHUNK_HEADER_BYTES = 8;
/** A `RIFF` or `LIST` chunk names its form after its size. */
export const LIST_HEADER_BYTES = 12;
/** Recorders write this, or 0, until they know the size. */
export const UNKNOWN_SIZE = 0xffffffff;

export interface Chunk {
  readonly id: string;
  readonly size: number;
  /** Means something only in a list. */
  readonly form: string;
}

export function readChunk(bytes: Uint8Array, at = 0): Chunk {
  return {
    id: fourCharacters(bytes, at),
    size: CHUNK_SIZE.get(bytes, at),
    form: fourCharacters(bytes, at + CHUNK_HEADER_BYTES),
  };
}

export function isChunkId(id: string): boolean {
  return /^[\w ]{4}$/.test(id);
}

/** Each chunk starts at an even offset. */
export function padded(size: number): number {
  return size + (size % 2);
}
