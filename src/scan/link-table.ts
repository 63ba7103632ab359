import { ALL_ONES, type Bitmap, countBits, WORD_BITS, WORD_BYTES, WORD_SHIFT } from "./bitmap.js";
import { TableMemory } from "./table-memory.js";

/** What an entry says, when it is not the next cluster's number. */
export const FREE = 0;
export const END = -1;
export const BAD = -2;
export const INVALID = -3;

/** How to read an entry, which differs from format to format. */
export interface Marks {
  /** The bits that hold the value. FAT32 reserves the top four, and a write must keep them. */
  readonly mask: number;
  readonly bad: number;
  readonly lowestEnd: number;
}

const LOWEST_LINK = 2;
/** Where jumps are few, their running count is kept for every 2^3 words and the rest is counted. */
const SPARSE_RANK_SHIFT = 3;
const DENSE_JUMPS_PER_WORD = 1;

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
  readonly memory: TableMemory;
  readonly used: Bitmap;
  readonly sequential: Bitmap;
  /** Is empty once the table is sealed, and is for the walk to fill in. */
  readonly owned: Bitmap;
  rankShift = 0;
  private readonly ranks: Uint32Array;
  private readonly jumps: Uint32Array;
  private jumpCount = 0;
  /** No entry from here on is in use. */
  private usedEnd = 0;

  /** `end` is one more than the last cluster. */
  constructor(
    readonly end: number,
    readonly marks: Marks,
    inboxBytes: number,
  ) {
    const memory = new TableMemory(end, inboxBytes);
    this.memory = memory;
    this.used = memory.bitmapAt(memory.used);
    this.sequential = memory.bitmapAt(memory.sequential);
    this.owned = memory.bitmapAt(memory.owned);
    this.ranks = memory.wordsAt(memory.ranks, this.used.words.length);
    this.jumps = memory.wordsAt(memory.jumps, end);
  }

  /**
   * Adds the entries from `firstCluster` on, a multiple of 32 of them. Call in order. They are
   * copied to the inbox unless they were read into it.
   */
  append(firstCluster: number, entries: Uint32Array): void {
    const { kernel, inbox, used, sequential, jumps } = this.memory;
    const isInPlace = entries.buffer === kernel.memory;
    if (!isInPlace) this.memory.wordsAt(inbox, entries.length).set(entries);
    const at = isInPlace ? entries.byteOffset : inbox;
    // Free space is left out, so that its part of the bitmaps takes up no memory.
    const words = Math.ceil(
      kernel.lengthWithoutZeros(at, entries.byteLength) / WORD_BYTES / WORD_BITS,
    );
    if (words === 0) return;
    const offset = (firstCluster / WORD_BITS) * WORD_BYTES;
    this.usedEnd = firstCluster + words * WORD_BITS;
    this.jumpCount += kernel.classify(
      at,
      words * WORD_BITS,
      firstCluster,
      this.marks.mask,
      used + offset,
      sequential + offset,
      jumps + this.jumpCount * WORD_BYTES,
    );
  }

  /** A copy of what has been appended so far. */
  fork(): LinkTable {
    const copy = new LinkTable(this.end, this.marks, this.memory.inboxBytes);
    const words = this.usedEnd / WORD_BITS;
    copy.used.words.set(this.used.words.subarray(0, words));
    copy.sequential.words.set(this.sequential.words.subarray(0, words));
    copy.jumps.set(this.jumps.subarray(0, this.jumpCount));
    copy.jumpCount = this.jumpCount;
    copy.usedEnd = this.usedEnd;
    return copy;
  }

  /** Call once after the last `append`. */
  seal(): void {
    const last = this.end - 1;
    if (this.sequential.has(last)) {
      // The cluster after the last does not exist, and no run may lead there.
      this.sequential.remove(last);
      this.jumps[this.jumpCount++] = this.end;
    }
    const { kernel, used, sequential, ranks } = this.memory;
    const isDense = this.jumpCount > DENSE_JUMPS_PER_WORD * this.used.words.length;
    this.rankShift = isDense ? 0 : SPARSE_RANK_SHIFT;
    kernel.countRanks(used, sequential, this.jumpCount, this.rankShift, ranks);
    // The walk reads each word before it sets it. A fresh page that is read first is mapped twice.
    this.memory.clearOwned(this.usedEnd / WORD_BITS);
  }

  /** The next cluster, or FREE, END, BAD or INVALID. */
  get(cluster: number): number {
    const used = this.used.words;
    const sequential = this.sequential.words;
    const word = cluster >>> WORD_SHIFT;
    const bit = 1 << cluster;
    if ((sequential[word] & bit) !== 0) return cluster + 1;
    if ((used[word] & bit) === 0) return FREE;
    const group = word >>> this.rankShift;
    let rank =
      this.ranks[group] + countBits((used[word] ^ sequential[word]) & ~(ALL_ONES << cluster));
    for (let before = group << this.rankShift; before < word; before++) {
      const jumps = used[before] ^ sequential[before];
      if (jumps !== 0) rank += countBits(jumps);
    }
    return meaningOf(this.jumps[rank], this.marks, this.end);
  }
}
