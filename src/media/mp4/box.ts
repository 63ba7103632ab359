import { raw, u32be, u64be } from "../../base/layout.js";

const BOX = { size: u32be(0), type: raw(4, 4), largeSize: u64be(8) };
export const BOX_HEADER_BYTES = 8;
export const LARGE_HEADER_BYTES = 16;
const SIZE_IS_LARGE = 1;
/** The version and flags that open a full box's body. */
export const FULL_BOX_BYTES = 4;

export interface BoxHeader {
  readonly type: string;
  /** With the header. 0 means to the end of the file, or that it was never filled in. */
  readonly size: number;
  readonly headerBytes: number;
}

export interface Box {
  readonly type: string;
  readonly whole: Uint8Array;
  readonly body: Uint8Array;
}

export function fourCharacters(bytes: Uint8Array, at = 0): string {
  return String.fromCharCode(bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]);
}

/** Null if the bytes end first. */
export function readBoxHeader(bytes: Uint8Array, at = 0): BoxHeader | null {
  const isLarge = BOX.size.get(bytes, at) === SIZE_IS_LARGE;
  const headerBytes = isLarge ? LARGE_HEADER_BYTES : BOX_HEADER_BYTES;
  if (at + headerBytes > bytes.length) return null;
  const size = (isLarge ? BOX.largeSize : BOX.size).get(bytes, at);
  return { type: fourCharacters(bytes, at + BOX.type.offset), size, headerBytes };
}

const MAX_CHILDREN = 100_000;

/** The boxes in a row at the start of `bytes`, up to the first that does not fit. */
export function boxesIn(bytes: Uint8Array | undefined): Box[] {
  const boxes: Box[] = [];
  let at = 0;
  while (bytes && boxes.length < MAX_CHILDREN) {
    const header = readBoxHeader(bytes, at);
    if (!header || header.size < header.headerBytes || at + header.size > bytes.length) break;
    const whole = bytes.subarray(at, at + header.size);
    boxes.push({ type: header.type, whole, body: whole.subarray(header.headerBytes) });
    at += header.size;
  }
  return boxes;
}

export function bodiesOf(bytes: Uint8Array | undefined, type: string): Uint8Array[] {
  return boxesIn(bytes).flatMap((box) => (box.type === type ? [box.body] : []));
}

/** The body of the first box down this path of types. */
export function findBox(bytes: Uint8Array | undefined, ...path: string[]): Uint8Array | undefined {
  return path.reduce((body, type) => bodiesOf(body, type)[0], bytes);
}

/** Thrown, and caught, within the readers of an index that contradicts itself. */
class MalformedIndex extends Error {}

export function demand(condition: unknown): asserts condition {
  if (!condition) throw new MalformedIndex();
}

export function unlessMalformed<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof MalformedIndex) return null;
    throw error;
  }
}

/** Reads big-endian fields one after another, and never past the end. */
export class FieldReader {
  constructor(
    private readonly bytes: Uint8Array,
    private at = 0,
  ) {}

  take(count: number): Uint8Array {
    this.at += count;
    demand(this.at <= this.bytes.length);
    return this.bytes.subarray(this.at - count, this.at);
  }

  uint(size: number): number {
    demand(this.at + size <= this.bytes.length);
    let value = 0;
    for (let digit = 0; digit < size; digit++) value = value * 256 + this.bytes[this.at++];
    return value;
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.at);
  }
}

/** Starts after a full box's version and flags, which it returns too. */
export function openFullBox(body: Uint8Array | undefined): {
  fields: FieldReader;
  version: number;
  flags: number;
} {
  demand(body);
  const fields = new FieldReader(body);
  return { fields, version: fields.uint(1), flags: fields.uint(FULL_BOX_BYTES - 1) };
}
