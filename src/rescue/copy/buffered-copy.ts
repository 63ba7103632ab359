import type { ByteSource } from "../../media/byte-source.js";
import type { OutputFile } from "../destination.js";

/** A copy, with one piece of it in memory. That serves the many small reads of a file's headers. */
export class BufferedCopy implements ByteSource {
  readonly bytes: number;
  private start = 0;
  private piece: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly file: OutputFile,
    private readonly buffer: Uint8Array,
  ) {
    this.bytes = file.bytes;
  }

  /** The next call overwrites the result. It is empty at the end of the file. */
  async load(offset: number): Promise<Uint8Array> {
    if (offset >= this.bytes) return new Uint8Array(0);
    this.piece = new Uint8Array(0);
    this.start = offset;
    this.piece = await this.file.read(offset, this.buffer.length, this.buffer);
    return this.piece;
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    const from = offset - this.start;
    const to = Math.min(offset + length, this.bytes) - this.start;
    const isInPiece = from >= 0 && to >= from && to <= this.piece.length;
    return isInPiece ? this.piece.slice(from, to) : this.file.read(offset, length);
  }
}
