import { MIB } from "../base/bytes.js";
import { throwIfCancelled } from "../base/card-error.js";
import type { ByteSource } from "../media/byte-source.js";

/** Appends to the copy. It must not change the bytes. */
export type Write = (bytes: Uint8Array) => Promise<void>;

export interface CopyOptions {
  readonly signal?: AbortSignal;
  /** From 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
}

const PIECE_BYTES = MIB;

/**
 * Writes what `pass` makes of each piece of the source up to `end`. The next piece is read, and the
 * last is written, while it works.
 */
export async function copyThrough(
  source: ByteSource,
  end: number,
  write: Write,
  { signal, onProgress }: CopyOptions,
  pass: (piece: Uint8Array, offset: number) => Uint8Array,
): Promise<void> {
  const readAt = async (at: number): Promise<Uint8Array> =>
    at < end ? source.read(at, Math.min(PIECE_BYTES, end - at)) : new Uint8Array(0);
  let piece = await readAt(0);
  let output: Uint8Array = new Uint8Array(0);
  for (let at = 0; at < end; at += PIECE_BYTES) {
    throwIfCancelled(signal);
    const passing = async (bytes: Uint8Array): Promise<Uint8Array> => pass(bytes, at);
    [piece, , output] = await Promise.all([
      readAt(at + PIECE_BYTES),
      write(output),
      passing(piece),
    ]);
    onProgress?.(Math.min(1, (at + PIECE_BYTES) / end));
  }
  await write(output);
}
