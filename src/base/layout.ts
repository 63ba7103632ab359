import { BYTE_VALUES } from "./bytes.js";

/** One field of an on-disk structure. `base` is where the structure starts within `bytes`. */
export interface Field<Value> {
  readonly offset: number;
  readonly size: number;
  /** What the field means, in words fit to show. */
  readonly meaning: string;
  get(bytes: Uint8Array, base?: number): Value;
  set(bytes: Uint8Array, value: Value, base?: number): void;
}

/** A structure, declared once: its decoder, encoder and type all follow from it. */
export type Layout = Readonly<Record<string, Field<number> | Field<Uint8Array>>>;

export type Decoded<L extends Layout> = { [Name in keyof L]: ReturnType<L[Name]["get"]> };

/** Arithmetic, not shifts, which wrap at 32 bits. Exact up to 2^53. */
class IntegerField implements Field<number> {
  constructor(
    readonly offset: number,
    readonly size: number,
    readonly meaning: string,
    private readonly bigEndian: boolean,
  ) {}

  get(bytes: Uint8Array, base = 0): number {
    let value = 0;
    for (let digit = this.size - 1; digit >= 0; digit--) {
      value = value * BYTE_VALUES + bytes[base + this.positionOf(digit)];
    }
    return value;
  }

  set(bytes: Uint8Array, value: number, base = 0): void {
    let rest = value;
    for (let digit = 0; digit < this.size; digit++) {
      bytes[base + this.positionOf(digit)] = rest % BYTE_VALUES;
      rest = Math.floor(rest / BYTE_VALUES);
    }
  }

  private positionOf(digit: number): number {
    return this.offset + (this.bigEndian ? this.size - 1 - digit : digit);
  }
}

// Every folder entry is read through these, so each has a getter without a loop.

class ByteField extends IntegerField {
  override get(bytes: Uint8Array, base = 0): number {
    return bytes[base + this.offset];
  }
}

class HalfWordField extends IntegerField {
  override get(bytes: Uint8Array, base = 0): number {
    const at = base + this.offset;
    return bytes[at] + bytes[at + 1] * BYTE_VALUES;
  }
}

class WordField extends IntegerField {
  override get(bytes: Uint8Array, base = 0): number {
    return wordAt(bytes, base + this.offset);
  }
}

class DoubleWordField extends IntegerField {
  override get(bytes: Uint8Array, base = 0): number {
    const at = base + this.offset;
    const high = wordAt(bytes, at + 4);
    return high === 0 ? wordAt(bytes, at) : high * 2 ** 32 + wordAt(bytes, at);
  }
}

function wordAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

type IntegerDeclaration = (offset: number, meaning?: string) => Field<number>;

function integer(size: number, bigEndian: boolean, Kind = IntegerField): IntegerDeclaration {
  return (offset, meaning = "") => new Kind(offset, size, meaning, bigEndian);
}

export const u8: IntegerDeclaration = integer(1, false, ByteField);
export const u16: IntegerDeclaration = integer(2, false, HalfWordField);
export const u32: IntegerDeclaration = integer(4, false, WordField);
export const u64: IntegerDeclaration = integer(8, false, DoubleWordField);
export const u16be: IntegerDeclaration = integer(2, true);
export const u32be: IntegerDeclaration = integer(4, true);
export const u64be: IntegerDeclaration = integer(8, true);

/** Raw bytes. `get` returns a view, not a copy. */
export function raw(offset: number, size: number, meaning = ""): Field<Uint8Array> {
  return {
    offset,
    size,
    meaning,
    get: (bytes, base = 0) => bytes.subarray(base + offset, base + offset + size),
    set: (bytes, value, base = 0) => bytes.set(value.subarray(0, size), base + offset),
  };
}

export function decode<L extends Layout>(layout: L, bytes: Uint8Array, base = 0): Decoded<L> {
  const values: Record<string, number | Uint8Array> = {};
  for (const name in layout) values[name] = layout[name].get(bytes, base);
  return values as Decoded<L>;
}

/** Writes the given fields and leaves the other bytes as they are. */
export function encode<L extends Layout>(
  layout: L,
  values: Partial<Decoded<L>>,
  bytes: Uint8Array,
  base = 0,
): Uint8Array {
  for (const name in values) (layout[name] as Field<unknown>).set(bytes, values[name], base);
  return bytes;
}
