import { STANDARD_TABLES } from "../../../src/media/jpeg/standard-tables.js";

export function bigEndian(value: number, size: number) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(BigInt(value));
  return bytes.subarray(8 - size);
}

export function segment(marker: number, ...body: (Uint8Array | number[] | string)[]) {
  const parts = body.map((part) =>
    typeof part === "string" ? Buffer.from(part, "latin1") : Buffer.from(part),
  );
  const length = Buffer.concat(parts).length + 2;
  return Buffer.concat([Buffer.of(0xff, marker), bigEndian(length, 2), ...parts]);
}

/** For each symbol, its code times 32 plus the code's length. */
export type Codes = Int32Array;

/** The codes of each table in the body of a DHT segment, by its class-and-number byte. */
export function codesOf(tables: Uint8Array) {
  const byId: Record<number, Codes> = {};
  for (let at = 0; at < tables.length; ) {
    const codes = new Int32Array(256);
    byId[tables[at]] = codes;
    const counts = tables.subarray(at + 1, at + 17);
    at += 17;
    for (let length = 1, code = 0; length <= 16; length++, code *= 2) {
      for (let left = counts[length - 1]; left > 0; left--)
        codes[tables[at++]] = code++ * 32 + length;
    }
  }
  return byId;
}

export const STANDARD_CODES = codesOf(STANDARD_TABLES);

/** Writes a scan's coded data. */
export class ScanWriter {
  length = 0;
  private bytes = Buffer.alloc(1 << 16);
  private bits = 0;
  private bitCount = 0;

  symbol(codes: Codes, symbol: number) {
    this.put(codes[symbol] >> 5, codes[symbol] & 31);
  }

  /** A value, after the code for its size and the run of zeros before it. */
  value(codes: Codes, zeros: number, value: number) {
    const size = 32 - Math.clz32(Math.abs(value));
    this.symbol(codes, zeros * 16 + size);
    this.put(value < 0 ? value + (1 << size) - 1 : value, size);
  }

  marker(marker: number) {
    this.align();
    this.bytes[this.length++] = 0xff;
    this.bytes[this.length++] = marker;
  }

  /** The data so far, with its last byte filled up. Writing can go on. */
  mark() {
    const { length, bits, bitCount } = this;
    this.align();
    const tail = Buffer.from(this.bytes.subarray(length, this.length));
    Object.assign(this, { length, bits, bitCount });
    return {
      size: length + tail.length,
      take: () => Buffer.concat([this.bytes.subarray(0, length), tail]),
    };
  }

  private align() {
    const spare = -this.bitCount & 7;
    this.put((1 << spare) - 1, spare);
  }

  private put(value: number, count: number) {
    if (this.length + 16 > this.bytes.length)
      this.bytes = Buffer.concat([this.bytes], this.length * 2);
    this.bits = (this.bits << count) | value;
    for (this.bitCount += count; this.bitCount >= 8; this.bitCount -= 8) {
      const byte = (this.bits >> (this.bitCount - 8)) & 0xff;
      this.bytes[this.length++] = byte;
      if (byte === 0xff) this.bytes[this.length++] = 0;
    }
  }
}
