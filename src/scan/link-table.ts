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
/** Where jumps are few, their running count is kept for every 2^3 words and the rest is counted. */
const SPARSE_RANK_SHIFT = 3;
const DENSE_JUMPS_PER_WORD = 1;
/** Jumps are kept in pages of 2^14, so that adding more never moves them. */
const PAGE_SHIFT = 14;
const PAGE_JUMPS = 1 << PAGE_SHIFT;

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
  private readonly pages: Uint32Array[] = [];
  private jumpCount = 0;
  private ranks: Uint32Array = new Uint32Array(0);
  private rankShift = 0;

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
    copy.used.words.set(this.used.words);
    copy.sequential.words.set(this.sequential.words);
    for (const page of this.pages)
      copy.appendJumps(page.subarray(0, this.jumpCount - copy.jumpCount));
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
    const { used, sequential, jumpCount } = this;
    this.rankShift = jumpCount > DENSE_JUMPS_PER_WORD * used.words.length ? 0 : SPARSE_RANK_SHIFT;
    this.ranks = countRanks(used.words, sequential.words, jumpCount, this.rankShift);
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
    let rank = this.ranks[group] + countBits((used[word] ^ sequential[word]) & ~(-1 << cluster));
    for (let before = group << this.rankShift; before < word; before++) {
      const jumps = used[before] ^ sequential[before];
      if (jumps !== 0) rank += countBits(jumps);
    }
    return meaningOf(
      this.pages[rank >>> PAGE_SHIFT][rank & (PAGE_JUMPS - 1)],
      this.marks,
      this.end,
    );
  }

  private appendJumps(values: Uint32Array): void {
    for (let done = 0; done < values.length; ) {
      const at = this.jumpCount % PAGE_JUMPS;
      if (at === 0) this.pages.push(new Uint32Array(PAGE_JUMPS));
      const part = values.subarray(done, done + PAGE_JUMPS - at);
      this.pages[this.pages.length - 1].set(part, at);
      done += part.length;
      this.jumpCount += part.length;
    }
  }
}

/** How many jumps come before every 2^shift words. Nothing asks about words after the last jump. */
function countRanks(
  used: Int32Array,
  sequential: Int32Array,
  total: number,
  shift: number,
): Uint32Array {
  const ranks = new Uint32Array((used.length >>> shift) + 1);
  const withinGroup = (1 << shift) - 1;
  for (let word = 0, rank = 0; rank < total; word++) {
    if ((word & withinGroup) === 0) ranks[word >>> shift] = rank;
    const jumps = used[word] ^ sequential[word];
    if (jumps !== 0) rank += countBits(jumps);
  }
  return ranks;
}
