import type { Field } from "../base/layout.js";
import { CHUNK_HEADER_BYTES, CHUNK_SIZE, UNKNOWN_SIZE } from "../media/riff/chunk.js";

/** A header's fields, to be changed on their way into the copy. */
export class Patches {
  private readonly bytes = new Map<number, number>();

  put(offset: number, bytes: Uint8Array): void {
    for (const [index, byte] of bytes.entries()) this.bytes.set(offset + index, byte);
  }

  set(field: Field<number>, base: number, value: number): void {
    const bytes = new Uint8Array(field.size);
    field.set(bytes, value, -field.offset);
    this.put(base + field.offset, bytes);
  }

  /** Makes the chunk or list at `offset` reach to `end`. */
  resize(offset: number, end: number): void {
    this.set(CHUNK_SIZE, offset, Math.min(end - offset - CHUNK_HEADER_BYTES, UNKNOWN_SIZE));
  }

  applyTo(piece: Uint8Array, offset: number): Uint8Array {
    const own = [...this.bytes].filter(([at]) => at >= offset && at < offset + piece.length);
    const patched = own.length > 0 ? new Uint8Array(piece) : piece;
    for (const [at, byte] of own) patched[at - offset] = byte;
    return patched;
  }
}
