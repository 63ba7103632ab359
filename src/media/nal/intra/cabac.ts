import type { BitReader } from "../../bit-reader.js";
import { STATES_AFTER_UNLIKELY, UNLIKELY_RANGES } from "./cabac-tables.js";

/** Thrown where a slice's data breaks the rules, as it soon does under the wrong settings. */
export class SliceError extends Error {}

export function expect(condition: boolean): asserts condition {
  if (!condition) throw new SliceError();
}

const RANGE = { bits: 9, first: 510, least: 256, ofEnd: 2 };
const LAST_ADAPTIVE_STATE = 62;
const MAX_QUANTISER = 51;
const MAX_PREFIX_BITS = 24;

/** A context is its state, times two, plus its likelier value. */
export function firstContext(slope: number, offset: number, quantiser: number): number {
  const level = ((slope * Math.min(Math.max(quantiser, 0), MAX_QUANTISER)) >> 4) + offset;
  const state = Math.min(Math.max(level, 1), 126);
  return state <= 63 ? (63 - state) << 1 : ((state - 64) << 1) | 1;
}

/** The arithmetic decoder that H.264 (9.3.3.2) and HEVC share. */
export class Cabac {
  private range = 0;
  private offset = 0;

  constructor(
    readonly bits: BitReader,
    readonly contexts: Uint8Array,
  ) {
    this.start();
  }

  /** At the next whole byte. */
  start(): void {
    this.bits.align();
    this.range = RANGE.first;
    this.offset = this.bits.read(RANGE.bits);
  }

  bin(index: number): number {
    const state = this.contexts[index] >> 1;
    const likely = this.contexts[index] & 1;
    const unlikelyRange = UNLIKELY_RANGES[4 * state + ((this.range >> 6) & 3)];
    this.range -= unlikelyRange;
    const isLikely = this.offset < this.range;
    if (isLikely) {
      if (state < LAST_ADAPTIVE_STATE) this.contexts[index] += 2;
    } else {
      this.offset -= this.range;
      this.range = unlikelyRange;
      this.contexts[index] =
        (STATES_AFTER_UNLIKELY[state] << 1) | (state === 0 ? 1 - likely : likely);
    }
    if (this.range < RANGE.least) this.refill();
    return isLikely ? likely : 1 - likely;
  }

  /** Counts ones up to `most`, all in one context. */
  unary(index: number, most: number): number {
    let count = 0;
    while (count < most && this.bin(index)) count++;
    return count;
  }

  /** Bits that are as likely one way as the other. */
  bypass(count = 1): number {
    let value = 0;
    for (let bit = 0; bit < count; bit++) {
      this.offset = (this.offset << 1) | this.bits.read(1);
      const isSet = this.offset >= this.range;
      if (isSet) this.offset -= this.range;
      value = 2 * value + (isSet ? 1 : 0);
    }
    return value;
  }

  bypassUnary(most: number): number {
    let count = 0;
    while (count < most && this.bypass()) count++;
    return count;
  }

  /** An Exp-Golomb code of order `order`. */
  bypassCode(order = 0): number {
    const prefix = this.bypassUnary(MAX_PREFIX_BITS);
    expect(prefix < MAX_PREFIX_BITS);
    return (2 ** prefix - 1) * 2 ** order + this.bypass(prefix + order);
  }

  /** Whether the coded data ends here. */
  ends(): boolean {
    this.range -= RANGE.ofEnd;
    if (this.offset >= this.range) return true;
    if (this.range < RANGE.least) this.refill();
    return false;
  }

  private refill(): void {
    const shift = Math.clz32(this.range) - Math.clz32(RANGE.least);
    this.range <<= shift;
    this.offset = (this.offset << shift) | this.bits.read(shift);
  }
}
