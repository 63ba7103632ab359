export const HASH_FACTOR: number = 0x9e3779b1 | 0;
const HALF_WORD_BITS = 16;
const CASE_BIT = 0x20;
const EMPTY = 0;
const DECODED = -1;

/** The same for both cases of an ASCII letter. */
export function hashOf(values: Uint8Array | Uint16Array, start: number, end: number): number {
  let hash = 0;
  for (let index = start; index < end; index++) {
    hash = Math.imul(hash ^ (values[index] | CASE_BIT), HASH_FACTOR);
  }
  return hash ^ (hash >>> HALF_WORD_BITS);
}

/** Finds repeated names by their hashes, and decodes a name only when two hashes meet. */
export class Repeats {
  private readonly hashes: Int32Array;
  /** For each hash, one more than the index of the first name with it. */
  private readonly firsts: Int32Array;
  private readonly names = new Set<string>();

  /** `nameOf` decodes one of `count` names. */
  constructor(
    count: number,
    private readonly nameOf: (index: number) => string,
  ) {
    const size = 2 ** Math.ceil(Math.log2(2 * count + 1));
    this.hashes = new Int32Array(size);
    this.firsts = new Int32Array(size);
  }

  /** Whether an earlier name was the same as this one. */
  isRepeat(hash: number, index: number): boolean {
    const { hashes, firsts } = this;
    const mask = hashes.length - 1;
    let at = hash & mask;
    while (firsts[at] !== EMPTY && hashes[at] !== hash) at = (at + 1) & mask;
    if (firsts[at] === EMPTY) {
      hashes[at] = hash;
      firsts[at] = index + 1;
      return false;
    }
    if (firsts[at] !== DECODED) this.names.add(this.nameOf(firsts[at] - 1));
    firsts[at] = DECODED;
    const before = this.names.size;
    return this.names.add(this.nameOf(index)).size === before;
  }
}
