import { Bitmap, WORD_BYTES } from "./bitmap.js";
import { createKernel } from "./create-kernel.js";
import { type Kernel, LINE_BYTES, WORKSPACE_START } from "./kernel.js";

const CHUNK_BYTES = 32 * 1024;
const CHUNK_WORDS = CHUNK_BYTES / WORD_BYTES;
const PAGE_BYTES = 4096;
const LEFT = WORKSPACE_START;
const RIGHT = LEFT + CHUNK_BYTES;

// These functions never wait, so all audits can share one kernel.
let shared: Kernel | undefined;

function sharedKernel(): Kernel {
  shared ??= createKernel(2 * CHUNK_BYTES);
  return shared;
}

/** Copies a chunk of the bitmap to `address`, padded with zeros to whole lines. */
function load(kernel: Kernel, bitmap: Bitmap, firstWord: number, address: number): number {
  const words = bitmap.words.subarray(firstWord, firstWord + CHUNK_WORDS);
  const bytes = Math.ceil(words.byteLength / LINE_BYTES) * LINE_BYTES;
  const target = new Int32Array(kernel.memory, address, bytes / WORD_BYTES);
  target.set(words);
  target.fill(0, words.length);
  return bytes;
}

export function countAll(bitmap: Bitmap): number {
  const kernel = sharedKernel();
  let count = 0;
  for (let word = 0; word < bitmap.words.length; word += CHUNK_WORDS) {
    count += kernel.countBits(LEFT, load(kernel, bitmap, word, LEFT));
  }
  return count;
}

/** The bits of `a` that `b`, of the same size, lacks. Null when there are none. */
export function difference(a: Bitmap, b: Bitmap): Bitmap | null {
  const kernel = sharedKernel();
  let result: Bitmap | null = null;
  for (let word = 0; word < a.words.length; word += CHUNK_WORDS) {
    const bytes = load(kernel, a, word, LEFT);
    load(kernel, b, word, RIGHT);
    if (kernel.firstDifference(LEFT, RIGHT, bytes) === bytes) continue;
    kernel.subtract(LEFT, RIGHT, bytes);
    if (kernel.countBits(LEFT, bytes) === 0) continue;
    result ??= new Bitmap(a.size);
    const words = Math.min(CHUNK_WORDS, a.words.length - word);
    result.words.set(new Int32Array(kernel.memory, LEFT, words), word);
  }
  return result;
}

/** Where the zero words at the end start. `bytes` must start and end on a word. */
export function lengthWithoutZeros(bytes: Uint8Array): number {
  const kernel = sharedKernel();
  const work = new Uint8Array(kernel.memory, LEFT, PAGE_BYTES);
  let end = bytes.length;
  for (; end >= PAGE_BYTES; end -= PAGE_BYTES) {
    work.set(bytes.subarray(end - PAGE_BYTES, end));
    if (kernel.countBits(LEFT, PAGE_BYTES) > 0) break;
  }
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, end / WORD_BYTES);
  let count = words.length;
  while (count > 0 && words[count - 1] === 0) count--;
  return count * WORD_BYTES;
}

export function union(a: Bitmap, b: Bitmap): Bitmap {
  const extra = difference(b, a);
  if (!extra) return a;
  for (let word = 0; word < a.words.length; word++) extra.words[word] |= a.words[word];
  return extra;
}
