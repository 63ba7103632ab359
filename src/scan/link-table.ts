import { Bitmap, countBits, WORD_BITS, WORD_SHIFT } from "./bitmap.js";

/** What an entry says, when it is not the next cluster's number. */
export const FREE = 0;
export const END = -1;
export const BAD = -2;
export const INVALID = -3;

/** The entry values that are marks, which differ from format to format. */
export interface Marks {
  readonly bad: number;
  readonly lowestEnd: number;
}

const LOWEST_LINK = 2;
/** A running count of jumps is kept for every 2^3 words, and the rest is counted when asked. */
const RANK_SHIFT = 3;
const FIRST_CAPACITY = 4096;

export function meaningOf(value: number, marks: Marks, end: number): number {
  if (value === 0) return FREE;
  if (value >= LOWEST_LINK && value < end) return value;
  if (value >= marks.lowestEnd) return END;
  return value === marks.bad ? BAD : INVALID;
}

/**
 * A whole FAT in two bits a cluster. Cameras write files in one piece, so nearly every entry is
 * free or links to the next cluster. Only the others, the jumps, are kept as values, in order.
 */
export class LinkTable {
  readonly used: Bitmap;
  readonly sequential: Bitmap;
  private jumps = new Uint32Array(FIRST_CAPACITY);
  private jumpCount = 0;
  private ranks = new Uint32Array(0);

  /** `end` is one more than the last cluster. */
  constructor(
    readonly end: number,
    private readonly marks: Marks,
  ) {
    this.used = new Bitmap(end);
    this.sequential = new Bitmap(end);
  }

  /** Adds the kernel's output for the entries from `firstCluster` on. Call in order. */
  append(firstCluster: number, used: Int32Array, sequential: Int32Array, jumps: Uint32Array): void {
    const word = firstCluster / WORD_BITS;
    const room = this.used.words.length - word;
    this.used.words.set(used.subarray(0, room), word);
    this.sequential.words.set(sequential.subarray(0, room), word);
    this.appendJumps(jumps);
  }

  /** A copy of what has been appended so far. */
  fork(): LinkTable {
    const copy = new LinkTable(this.end, this.marks);
    copy.append(0, this.used.words, this.sequential.words, this.jumps.subarray(0, this.jumpCount));
    return copy;
  }

  /** Call once after the last `append`. */
  seal(): void {
    const last = this.end - 1;
    if (this.sequential.has(last)) {
      // The cluster after the last does not exist, and no run may lead there.
      this.sequential.remove(last);
      this.appendJumps(Uint32Array.of(this.end));
    }
    const used = this.used.words;
    const sequential = this.sequential.words;
    const ranks = new Uint32Array((used.length >>> RANK_SHIFT) + 1);
    let rank = 0;
    // Nothing asks for the rank of a word after the last jump.
    for (let word = 0; rank < this.jumpCount; word++) {
      if (word % (1 << RANK_SHIFT) === 0) ranks[word >>> RANK_SHIFT] = rank;
      const jumps = used[word] ^ sequential[word];
      if (jumps !== 0) rank += countBits(jumps);
    }
    this.ranks = ranks;
  }

  /** The next cluster, or FREE, END, BAD or INVALID. */
  get(cluster: number): number {
    if (this.sequential.has(cluster)) return cluster + 1;
    if (!this.used.has(cluster)) return FREE;
    const used = this.used.words;
    const sequential = this.sequential.words;
    const word = cluster >>> WORD_SHIFT;
    let rank = this.ranks[word >>> RANK_SHIFT];
    for (let before = (word >>> RANK_SHIFT) << RANK_SHIFT; before < word; before++) {
      const jumps = used[before] ^ sequential[before];
      if (jumps !== 0) rank += countBits(jumps);
    }
    rank += countBits((used[word] ^ sequential[word]) & ~(-1 << cluster));
    return meaningOf(this.jumps[rank], this.marks, this.end);
  }

  private appendJumps(values: Uint32Array): void {
    const needed = this.jumpCount + values.length;
    if (needed > this.jumps.length) {
      const larger = new Uint32Array(Math.min(this.end, 2 * needed));
      larger.set(this.jumps.subarray(0, this.jumpCount));
      this.jumps = larger;
    }
    this.jumps.set(values, this.jumpCount);
    this.jumpCount = needed;
  }
}
