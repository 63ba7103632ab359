import { Bitmap, WORD_BITS, WORD_BYTES } from "./bitmap.js";
import { createKernel } from "./create-kernel.js";
import { type Kernel, PAGE_BYTES, WORKSPACE_START } from "./kernel.js";

/** Enough for the rows of a camera's full folder. */
const SEALED_INBOX_BYTES = 4 * PAGE_BYTES;

/**
 * One kernel's memory, shared out among the parts of a table so that the loops work on them in
 * place. Each part has room for the worst case: pages that are never written take up no memory.
 */
export class TableMemory {
  readonly kernel: Kernel;
  /** For what the loops are to work on next. */
  readonly inbox: number = WORKSPACE_START;
  /** Once the table is sealed, `owned` has the rest of the inbox: fresh memory is slow to touch. */
  readonly sealedInboxBytes: number;
  readonly owned: number;
  readonly used: number;
  readonly sequential: number;
  readonly ranks: number;
  readonly jumps: number;

  /** `end` is one more than the last cluster. `inboxBytes` is a multiple of a page. */
  constructor(
    readonly end: number,
    readonly inboxBytes: number,
  ) {
    const bitmapBytes = withPageToSpare((end / WORD_BITS) * WORD_BYTES);
    this.sealedInboxBytes = Math.min(inboxBytes, SEALED_INBOX_BYTES);
    this.owned = this.inbox + this.sealedInboxBytes;
    this.used = Math.max(this.inbox + inboxBytes, this.owned + bitmapBytes);
    this.sequential = this.used + bitmapBytes;
    this.ranks = this.sequential + bitmapBytes;
    this.jumps = this.ranks + bitmapBytes;
    this.kernel = createKernel(this.jumps + withPageToSpare(end * WORD_BYTES) - WORKSPACE_START);
  }

  /** Clears what the inbox has left in `owned`, and at least its first `words`. */
  clearOwned(words: number): void {
    const inInbox = Math.min(this.inboxBytes - this.sealedInboxBytes, this.sequential - this.used);
    this.wordsAt(this.owned, Math.max(words, inInbox / WORD_BYTES)).fill(0);
  }

  bitmapAt(address: number): Bitmap {
    const words = Math.ceil(this.end / WORD_BITS);
    return new Bitmap(this.end, new Int32Array(this.kernel.memory, address, words), this.kernel);
  }

  wordsAt(address: number, count: number): Uint32Array {
    return new Uint32Array(this.kernel.memory, address, count);
  }
}

/** The loops run on to the end of a line. */
function withPageToSpare(bytes: number): number {
  return (Math.ceil(bytes / PAGE_BYTES) + 1) * PAGE_BYTES;
}
