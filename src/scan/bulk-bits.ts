import { roundDown, roundUp } from "../base/bytes.js";
import { ALL_ONES, Bitmap, WORD_BITS, WORD_BYTES } from "./bitmap.js";
import { createKernel } from "./create-kernel.js";
import { type Kernel, LINE_BYTES, WORKSPACE_START } from "./kernel.js";

const CHUNK_BYTES = 32 * 1024;
const CHUNK_WORDS = CHUNK_BYTES / WORD_BYTES;
const LINE_BITS = (LINE_BYTES / WORD_BYTES) * WORD_BITS;
const LEFT = WORKSPACE_START;
const RIGHT = LEFT + CHUNK_BYTES;

// These functions never wait, so all audits can share one kernel.
let shared: Kernel | undefined;

function sharedKernel(): Kernel {
  shared ??= createKernel(2 * CHUNK_BYTES);
  return shared;
}

/** Of the chunk that starts at this word, in whole lines. */
function chunkBytes(firstWord: number, endWord: number): number {
  return roundUp(Math.min(CHUNK_WORDS, endWord - firstWord) * WORD_BYTES, LINE_BYTES);
}

/** Copies a chunk of the words to `address`, padded with zeros to whole lines. */
function load(kernel: Kernel, words: Int32Array, firstWord: number, address: number): number {
  const chunk = words.subarray(firstWord, firstWord + CHUNK_WORDS);
  const bytes = roundUp(chunk.byteLength, LINE_BYTES);
  const target = new Int32Array(kernel.memory, address, bytes / WORD_BYTES);
  target.set(chunk);
  target.fill(0, chunk.length);
  return bytes;
}

/** Where the kernel can read a chunk: in place if it holds the bitmap, or copied to `spare`. */
function addressOf(kernel: Kernel, bitmap: Bitmap, firstWord: number, spare: number): number {
  if (bitmap.kernel === kernel) return bitmap.words.byteOffset + firstWord * WORD_BYTES;
  load(kernel, bitmap.words, firstWord, spare);
  return spare;
}

/** The range is whole lines, or runs to the bitmap's end. */
function countWords(bitmap: Bitmap, firstWord: number, endWord: number): number {
  const kernel = bitmap.kernel ?? sharedKernel();
  let count = 0;
  for (let word = firstWord; word < endWord; word += CHUNK_WORDS) {
    count += kernel.countBits(addressOf(kernel, bitmap, word, LEFT), chunkBytes(word, endWord));
  }
  return count;
}

export function countAll(bitmap: Bitmap): number {
  return countWords(bitmap, 0, bitmap.words.length);
}

/** As `bitmap.countRange`, for a range that may hold millions, and may reach past the end. */
export function countBetween(bitmap: Bitmap, start: number, limit: number): number {
  const end = Math.min(limit, bitmap.size);
  const from = roundUp(start, LINE_BITS);
  const to = roundDown(end, LINE_BITS);
  if (from >= to) return bitmap.countRange(start, end);
  const inWholeLines = countWords(bitmap, from / WORD_BITS, to / WORD_BITS);
  return bitmap.countRange(start, from) + inWholeLines + bitmap.countRange(to, end);
}

/** The bits of `a` that `b`, of the same size, lacks. Null when there are none. */
export function difference(a: Bitmap, b: Bitmap): Bitmap | null {
  const kernel = sharedKernel();
  let result: Bitmap | null = null;
  for (let word = 0; word < a.words.length; word += CHUNK_WORDS) {
    const bytes = load(kernel, a.words, word, LEFT);
    load(kernel, b.words, word, RIGHT);
    if (kernel.firstDifference(LEFT, RIGHT, bytes) === bytes) continue;
    kernel.subtract(LEFT, RIGHT, bytes);
    if (kernel.countBits(LEFT, bytes) === 0) continue;
    result ??= new Bitmap(a.size);
    const words = Math.min(CHUNK_WORDS, a.words.length - word);
    result.words.set(new Int32Array(kernel.memory, LEFT, words), word);
  }
  return result;
}

/** The two are of the same size. */
export function sameBits(a: Bitmap, b: Bitmap): boolean {
  const kernel = a.kernel && a.kernel === b.kernel ? a.kernel : sharedKernel();
  for (let word = 0; word < a.words.length; word += CHUNK_WORDS) {
    const bytes = chunkBytes(word, a.words.length);
    const left = addressOf(kernel, a, word, LEFT);
    const right = addressOf(kernel, b, word, RIGHT);
    if (kernel.firstDifference(left, right, bytes) < bytes) return false;
  }
  return true;
}

/** As `bitmap.nextClear(from)`, for a bit that may be millions away. */
export function firstClear(bitmap: Bitmap, from: number): number {
  const firstWord = Math.ceil(from / WORD_BITS);
  const near = bitmap.nextClear(from, Math.min(bitmap.size, firstWord * WORD_BITS));
  if (near < firstWord * WORD_BITS) return near;
  const kernel = sharedKernel();
  new Int32Array(kernel.memory, RIGHT, CHUNK_WORDS).fill(ALL_ONES);
  for (let word = firstWord; word < bitmap.words.length; word += CHUNK_WORDS) {
    const bytes = load(kernel, bitmap.words, word, LEFT);
    const full = kernel.firstDifference(LEFT, RIGHT, bytes);
    if (full < bytes) return bitmap.nextClear((word + full / WORD_BYTES) * WORD_BITS);
  }
  return bitmap.size;
}

/** Where the zero words at the end start. `bytes` must start and end on a word. */
export function lengthWithoutZeros(bytes: Uint8Array): number {
  const kernel = sharedKernel();
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / WORD_BYTES);
  let count = 0;
  for (let chunk = Math.ceil(words.length / CHUNK_WORDS) - 1; chunk >= 0; chunk--) {
    const first = chunk * CHUNK_WORDS;
    const length = kernel.lengthWithoutZeros(LEFT, load(kernel, words, first, LEFT));
    count = Math.min(words.length, first + length / WORD_BYTES);
    if (length > 0) break;
  }
  while (count > 0 && words[count - 1] === 0) count--;
  return count * WORD_BYTES;
}

export function union(a: Bitmap, b: Bitmap): Bitmap {
  const extra = sameBits(a, b) ? null : difference(b, a);
  if (!extra) return a;
  for (let word = 0; word < a.words.length; word++) extra.words[word] |= a.words[word];
  return extra;
}
