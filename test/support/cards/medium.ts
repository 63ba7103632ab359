import { closeSync, fstatSync, ftruncateSync, openSync, readSync, writeSync } from "node:fs";

/** Where a card's bytes are kept. A read returns a copy, with zeros past the end. */
export interface Medium {
  readonly length: number;
  read(offset: number, length: number): Buffer;
  write(offset: number, bytes: Uint8Array): void;
}

export class MemoryMedium implements Medium {
  readonly image: Uint8Array;
  readonly length: number;

  constructor(image: Uint8Array) {
    this.image = image;
    this.length = image.length;
  }

  read(offset: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    bytes.set(this.image.subarray(offset, offset + length));
    return bytes;
  }

  write(offset: number, bytes: Uint8Array): void {
    this.image.set(bytes, offset);
  }
}

/** An image file, for cards too large for memory. Given a length, it starts empty and sparse. */
export class FileMedium implements Medium {
  readonly length: number;
  private readonly handle: number;

  constructor(path: string, length?: number) {
    this.handle = openSync(path, length === undefined ? "r+" : "w+");
    if (length !== undefined) ftruncateSync(this.handle, length);
    this.length = fstatSync(this.handle).size;
  }

  read(offset: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    readSync(this.handle, bytes, 0, length, offset);
    return bytes;
  }

  write(offset: number, bytes: Uint8Array): void {
    writeSync(this.handle, bytes, 0, bytes.length, offset);
  }

  close(): void {
    closeSync(this.handle);
  }
}

export function asMedium(source: Medium | Uint8Array): Medium {
  return source instanceof Uint8Array ? new MemoryMedium(source) : source;
}

export function sameBytes(left: Uint8Array | undefined, right: Uint8Array): boolean {
  return left !== undefined && Buffer.compare(left, right) === 0;
}

export function startsWith(bytes: Uint8Array | undefined, start: Uint8Array): boolean {
  return sameBytes(bytes?.subarray(0, start.length), start);
}
