import { countBits, lowestBit, WORD_BITS, WORD_BYTES } from "./bitmap.js";
import { type Kernel, LINE_BYTES, WORKSPACE_START } from "./kernel.js";

const UNROLLED = 4;
const SIGN_BIT = 31;

/** 1 unless the value is 0, with no branch. */
function nonZero(value: number): number {
  return (value | -value) >>> SIGN_BIT;
}

/** The kernel's loops over a typed array, for where SIMD is missing. */
export class ScalarKernel implements Kernel {
  readonly memory: ArrayBuffer;
  private readonly words: Int32Array;

  constructor(workspaceBytes: number) {
    this.memory = new ArrayBuffer(WORKSPACE_START + workspaceBytes);
    this.words = new Int32Array(this.memory);
  }

  classify(
    entries: number,
    count: number,
    firstCluster: number,
    entryMask: number,
    used: number,
    sequential: number,
    jumps: number,
  ): number {
    const { words } = this;
    const mask = entryMask | 0;
    const firstJump = jumps / WORD_BYTES;
    let nextJump = firstJump;
    for (let group = 0; group < count / WORD_BITS; group++) {
      const base = entries / WORD_BYTES + group * WORD_BITS;
      const successor = (firstCluster + group * WORD_BITS + 1) | 0;
      let usedBits = 0;
      let elsewhereBits = 0;
      for (let bit = 0; bit < WORD_BITS; bit += UNROLLED) {
        const a = words[base + bit] & mask;
        const b = words[base + bit + 1] & mask;
        const c = words[base + bit + 2] & mask;
        const d = words[base + bit + 3] & mask;
        const next = successor + bit;
        usedBits |= (nonZero(a) | (nonZero(b) << 1) | (nonZero(c) << 2) | (nonZero(d) << 3)) << bit;
        elsewhereBits |=
          (nonZero(a ^ next) |
            (nonZero(b ^ (next + 1)) << 1) |
            (nonZero(c ^ (next + 2)) << 2) |
            (nonZero(d ^ (next + 3)) << 3)) <<
          bit;
      }
      words[used / WORD_BYTES + group] = usedBits;
      words[sequential / WORD_BYTES + group] = ~elsewhereBits;
      for (let bits = usedBits & elsewhereBits; bits !== 0; bits &= bits - 1) {
        words[nextJump++] = words[base + lowestBit(bits)] & mask;
      }
    }
    return nextJump - firstJump;
  }

  countRanks(used: number, sequential: number, total: number, shift: number, ranks: number): void {
    const { words } = this;
    const withinGroup = (1 << shift) - 1;
    for (let word = 0, rank = 0; rank < total; word++) {
      if ((word & withinGroup) === 0) words[ranks / WORD_BYTES + (word >>> shift)] = rank;
      rank += countBits(words[used / WORD_BYTES + word] ^ words[sequential / WORD_BYTES + word]);
    }
  }

  lengthWithoutZeros(at: number, bytes: number): number {
    let length = bytes;
    while (length > 0 && this.words[(at + length) / WORD_BYTES - 1] === 0) length -= WORD_BYTES;
    return Math.ceil(length / LINE_BYTES) * LINE_BYTES;
  }

  firstDifference(a: number, b: number, bytes: number): number {
    const { words } = this;
    const left = a / WORD_BYTES;
    const right = b / WORD_BYTES;
    for (let at = 0; at < bytes / WORD_BYTES; at += UNROLLED) {
      const difference =
        (words[left + at] ^ words[right + at]) |
        (words[left + at + 1] ^ words[right + at + 1]) |
        (words[left + at + 2] ^ words[right + at + 2]) |
        (words[left + at + 3] ^ words[right + at + 3]);
      if (difference !== 0) return Math.floor((at * WORD_BYTES) / LINE_BYTES) * LINE_BYTES;
    }
    return bytes;
  }

  subtract(a: number, b: number, bytes: number): void {
    const { words } = this;
    const left = a / WORD_BYTES;
    const right = b / WORD_BYTES;
    for (let at = 0; at < bytes / WORD_BYTES; at++) words[left + at] &= ~words[right + at];
  }

  countBits(at: number, bytes: number): number {
    let count = 0;
    for (let word = at / WORD_BYTES; word < (at + bytes) / WORD_BYTES; word++) {
      count += countBits(this.words[word]);
    }
    return count;
  }
}
