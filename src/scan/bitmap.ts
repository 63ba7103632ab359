import type { Kernel } from "./kernel.js";

export const WORD_BITS = 32;
export const WORD_BYTES = 4;
export const WORD_SHIFT = 5;
export const ALL_ONES = -1;
const BIT_IN_WORD = 31;

/** A stretch of consecutive clusters. */
export interface Run {
  readonly start: number;
  readonly count: number;
}

export function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function lowestBit(word: number): number {
  return BIT_IN_WORD - Math.clz32(word & -word);
}

/** The bits of a range's last word that lie within it. */
function bitsBefore(end: number): number {
  return ALL_ONES >>> (BIT_IN_WORD - ((end - 1) & BIT_IN_WORD));
}

/** One bit for each cluster. Ranges are half-open, and are handled a word at a time. */
export class Bitmap {
  readonly size: number;
  readonly words: Int32Array;
  /** The kernel in whose memory the words lie, if any. Zeros follow them to the end of a line. */
  readonly kernel: Kernel | undefined;

  constructor(size: number, words?: Int32Array, kernel?: Kernel) {
    this.size = size;
    this.kernel = kernel;
    this.words = words ?? new Int32Array(Math.ceil(size / WORD_BITS));
  }

  clone(): Bitmap {
    return new Bitmap(this.size, this.words.slice());
  }

  has(index: number): boolean {
    return (this.words[index >>> WORD_SHIFT] & (1 << index)) !== 0;
  }

  add(index: number): void {
    this.words[index >>> WORD_SHIFT] |= 1 << index;
  }

  remove(index: number): void {
    this.words[index >>> WORD_SHIFT] &= ~(1 << index);
  }

  addRange(start: number, end: number): void {
    this.fill(start, end, ALL_ONES);
  }

  removeRange(start: number, end: number): void {
    this.fill(start, end, 0);
  }

  addRuns(runs: readonly Run[]): void {
    for (const { start, count } of runs) this.addRange(start, start + count);
  }

  removeRuns(runs: readonly Run[]): void {
    for (const { start, count } of runs) this.removeRange(start, start + count);
  }

  hasAnyOf(runs: readonly Run[]): boolean {
    return runs.some(({ start, count }) => this.hasAny(start, start + count));
  }

  hasAllOf(runs: readonly Run[]): boolean {
    return runs.every(({ start, count }) => this.nextClear(start, start + count) === start + count);
  }

  countIn(runs: readonly Run[]): number {
    return runs.reduce((sum, { start, count }) => sum + this.countRange(start, start + count), 0);
  }

  /** The first set bit from `start` on, or `end` if there is none before it. */
  nextSet(start: number, end: number = this.size): number {
    return this.nextDifferent(start, end, 0);
  }

  nextClear(start: number, end: number = this.size): number {
    return this.nextDifferent(start, end, ALL_ONES);
  }

  hasAny(start: number, end: number): boolean {
    return this.nextDifferent(start, end, 0) < end;
  }

  countRange(start: number, end: number): number {
    if (start >= end) return 0;
    const { words } = this;
    const last = (end - 1) >>> WORD_SHIFT;
    let count = 0;
    let mask = ALL_ONES << start;
    for (let word = start >>> WORD_SHIFT; word < last; word++) {
      count += countBits(words[word] & mask);
      mask = ALL_ONES;
    }
    return count + countBits(words[last] & mask & bitsBefore(end));
  }

  /** The stretches of set bits, in order. */
  *runs(from = 0, end: number = this.size): Generator<Run> {
    let start = this.nextSet(from, end);
    while (start < end) {
      const stop = this.nextClear(start, end);
      yield { start, count: stop - start };
      start = this.nextSet(stop, end);
    }
  }

  private fill(start: number, end: number, pattern: number): void {
    if (start >= end) return;
    const { words } = this;
    const first = start >>> WORD_SHIFT;
    const last = (end - 1) >>> WORD_SHIFT;
    let mask = ALL_ONES << start;
    for (let word = first; word < last; word++) {
      words[word] = (words[word] & ~mask) | (pattern & mask);
      mask = ALL_ONES;
    }
    mask &= bitsBefore(end);
    words[last] = (words[last] & ~mask) | (pattern & mask);
  }

  private nextDifferent(start: number, end: number, pattern: number): number {
    if (start >= end) return end;
    const { words } = this;
    const last = (end - 1) >>> WORD_SHIFT;
    let word = start >>> WORD_SHIFT;
    let bits = (words[word] ^ pattern) & (ALL_ONES << start);
    while (bits === 0) {
      if (++word > last) return end;
      bits = words[word] ^ pattern;
    }
    return Math.min(end, word * WORD_BITS + lowestBit(bits));
  }
}
