import { BYTE_BITS, concatBytes } from "../base/bytes.js";

/** Writes bit fields, most significant bit first. Made to be read, not to be fast. */
export class BitWriter {
  private readonly parts: Uint8Array[] = [];
  private pending = "";

  bits(value: number, count: number): this {
    this.pending += value.toString(2).padStart(count, "0");
    return this;
  }

  /** Exp-Golomb codes, one for each value. */
  codes(...values: number[]): this {
    for (const value of values) this.bits(value + 1, 2 * (value + 1).toString(2).length - 1);
    return this;
  }

  /** Pads with zeros to a whole byte first. */
  bytes(bytes: Uint8Array): this {
    const groups = this.pending.match(/.{1,8}/g) ?? [];
    const packed = groups.map((group) => Number.parseInt(group.padEnd(BYTE_BITS, "0"), 2));
    this.parts.push(Uint8Array.from(packed), bytes);
    this.pending = "";
    return this;
  }

  finish(): Uint8Array {
    return concatBytes(this.bytes(new Uint8Array(0)).parts);
  }
}
