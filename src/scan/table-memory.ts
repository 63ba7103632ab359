import { Bitmap, WORD_BITS, WORD_BYTES } from "./bitmap.js";
import { createKernel } from "./create-kernel.js";
import { type Kernel, PAGE_BYTES, WORKSPACE_START } from "./kernel.js";

/**
 * One kernel's memory, shared out among the parts of a table so that the loops work on them in
 * place. Each part has room for the worst case: pages that are never written take up no memory.
 */
export class TableMemory {
  readonly kernel: Kernel;
  /** For what the loops are to work on next. */
  readonly inbox: number = WORKSPACE_START;
  readonly used: number;
  readonly sequential: number;
  readonly owned: number;
  readonly ranks: number;
  readonly jumps: number;

  /** `end` is one more than the last cluster. `inboxBytes` is a multiple of a page. */
  constructor(
    readonly end: number,
    readonly inboxBytes: number,
  ) {
    const bitmapBytes = withPageToSpare((end / WORD_BITS) * WORD_BYTES);
    this.used = this.inbox + inboxBytes;
    this.sequential = this.used + bitmapBytes;
    this.owned = this.sequential + bitmapBytes;
    this.ranks = this.owned + bitmapBytes;
    this.jumps = this.ranks + bitmapBytes;
    this.kernel = createKernel(this.jumps + withPageToSpare(end * WORD_BYTES) - WORKSPACE_START);
  }

  bitmapAt(address: number): Bitmap {
    const words = Math.ceil(this.end / WORD_BITS);
    return new Bitmap(this.end, new Int32Array(this.kernel.memory, address, words));
  }

  wordsAt(address: number, count: number): Uint32Array {
    return new Uint32Array(this.kernel.memory, address, count);
  }
}

/** The loops run on to the end of a line. */
function withPageToSpare(bytes: number): number {
  return (Math.ceil(bytes / PAGE_BYTES) + 1) * PAGE_BYTES;
}
