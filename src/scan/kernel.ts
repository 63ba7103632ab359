/** The loops take a multiple of this many bytes, at addresses that are multiples of it. */
export const LINE_BYTES = 64;

export const PAGE_BYTES = 4096;

/** The first address that callers may use. It is a page, so that direct I/O can read into it. */
export const WORKSPACE_START: number = PAGE_BYTES;

/** Bulk loops over one block of memory. Arguments that say where are addresses in `memory`. */
export interface Kernel {
  readonly memory: ArrayBuffer;
  /** The same memory, for other WebAssembly to work in. The scalar kernel has none. */
  readonly wasmMemory?: WebAssembly.Memory;

  /**
   * Sorts `count` 32-bit FAT entries, a multiple of 32, of which the first is `firstCluster`'s.
   * Writes a bit for each to `used` (not zero) and to `sequential` (links to the next cluster), and
   * the masked value of every other used entry to `jumps`, which needs a line to spare. Returns
   * how many of those there were.
   */
  classify(
    entries: number,
    count: number,
    firstCluster: number,
    entryMask: number,
    used: number,
    sequential: number,
    jumps: number,
  ): number;

  /**
   * Writes to `ranks` how many jumps come before every 2^`shift` words of the two bitmaps. It stops
   * once it has counted all `total`, as nothing asks about the words after the last jump.
   */
  countRanks(used: number, sequential: number, total: number, shift: number, ranks: number): void;

  /** Where the lines of zeros at the end start. */
  lengthWithoutZeros(at: number, bytes: number): number;

  /** The offset of the first line in which `a` and `b` differ, or `bytes`. */
  firstDifference(a: number, b: number, bytes: number): number;

  /** Clears in `a` the bits that are set in `b`. */
  subtract(a: number, b: number, bytes: number): void;

  countBits(at: number, bytes: number): number;
}
