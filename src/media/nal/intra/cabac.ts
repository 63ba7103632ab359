import { type BitReader, WORD_BITS } from "../../bit-reader.js";
import { STATES_AFTER_UNLIKELY, UNLIKELY_RANGES } from "./cabac-tables.js";

/** Thrown where a slice's data breaks the rules, as it soon does under the wrong settings. */
export class SliceError extends Error {}

export function expect(condition: boolean): asserts condition {
  if (!condition) throw new SliceError();
}

const RANGE = { bits: 9, first: 510, ofEnd: 2 };
const LAST_ADAPTIVE_STATE = 62;
const MAX_QUANTISER = 51;
const MAX_PREFIX_BITS = 24;
const READ_AHEAD_BITS = 16;
/** Of a range that needs no shift. */
const LEADING_ZEROS = WORD_BITS - RANGE.bits;
/** Shifting by this gives all ones for a negative number, and zero for any other. */
const SIGN_SHIFT = WORD_BITS - 1;

/** A context is its state, times two, plus its likelier value. */
export function firstContext(slope: number, offset: number, quantiser: number): number {
  const level = ((slope * Math.min(Math.max(quantiser, 0), MAX_QUANTISER)) >> 4) + offset;
  const state = Math.min(Math.max(level, 1), 126);
  return state <= 63 ? (63 - state) << 1 : ((state - 64) << 1) | 1;
}

function contextAfter(context: number, isLikely: boolean): number {
  const state = context >> 1;
  const likely = context & 1;
  if (isLikely) return state < LAST_ADAPTIVE_STATE ? context + 2 : context;
  return (STATES_AFTER_UNLIKELY[state] << 1) | (state === 0 ? 1 - likely : likely);
}

const RANGES = Uint8Array.from(UNLIKELY_RANGES);
/** For each context, the next one after its likely value, and after its unlikely one. */
const NEXT_CONTEXTS = new Uint8Array(4 * STATES_AFTER_UNLIKELY.length).map((_, index) =>
  contextAfter(index >> 1, index % 2 === 0),
);

/**
 * The arithmetic decoder that H.264 (9.3.3.2) and HEVC share. It reads ahead, so `bits` stands where
 * the standard has it only after `start` and `ends`.
 */
export class Cabac {
  private range = 0;
  /** The standard's offset, followed by the `ahead` bits that were read early. */
  private offset = 0;
  private ahead = 0;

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
    expect(this.offset < this.range);
  }

  /** A processor cannot predict these decisions, so they are made with masks and not branches. */
  bin(index: number): number {
    const { contexts, range, offset, ahead } = this;
    const context = contexts[index];
    const unlikelyRange = RANGES[((context >> 1) << 2) | ((range >> 6) & 3)];
    const likelyRange = range - unlikelyRange;
    const threshold = likelyRange << ahead;
    const ifUnlikely = (threshold - 1 - offset) >> SIGN_SHIFT;
    this.offset = offset - (threshold & ifUnlikely);
    contexts[index] = NEXT_CONTEXTS[(context << 1) | (ifUnlikely & 1)];
    this.narrowTo(likelyRange ^ ((likelyRange ^ unlikelyRange) & ifUnlikely));
    return (context ^ ifUnlikely) & 1;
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
      this.consume(1);
      const threshold = this.range << this.ahead;
      const ifSet = (threshold - 1 - this.offset) >> SIGN_SHIFT;
      this.offset -= threshold & ifSet;
      value = 2 * value + (ifSet & 1);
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
    const range = this.range - RANGE.ofEnd;
    const hasEnded = this.offset >= range << this.ahead;
    if (!hasEnded) this.narrowTo(range);
    this.bits.position -= this.ahead;
    this.offset >>= this.ahead;
    this.ahead = 0;
    return hasEnded;
  }

  private narrowTo(range: number): void {
    const shift = Math.clz32(range) - LEADING_ZEROS;
    this.range = range << shift;
    this.consume(shift);
  }

  private consume(count: number): void {
    this.ahead -= count;
    if (this.ahead < 0) this.readAhead();
  }

  private readAhead(): void {
    this.offset = (this.offset << READ_AHEAD_BITS) | this.bits.read(READ_AHEAD_BITS);
    this.ahead += READ_AHEAD_BITS;
  }
}
