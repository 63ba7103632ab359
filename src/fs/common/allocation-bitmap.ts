import { BYTE_BITS } from "../../base/bytes.js";
import type { Region } from "../../device/region.js";
import { ALL_ONES, Bitmap, type Run, WORD_BITS } from "../../scan/bitmap.js";
import { FIRST_CLUSTER, type Heap } from "./heap.js";

const CARRIED_BITS = WORD_BITS - FIRST_CLUSTER;

export function bitmapBytesFor(heap: Heap): number {
  return Math.ceil(heap.clusterCount / BYTE_BITS);
}

/** On the card, bit 0 is cluster 2. In memory, a bit's number is its cluster's. */
export function decodeBitmap(heap: Heap, clusters: Uint8Array): Bitmap {
  const stored = new Int32Array(clusters.buffer, clusters.byteOffset, wordsFor(heap));
  const bitmap = new Bitmap(heap.end);
  const { words } = bitmap;
  let carry = 0;
  for (let word = 0; word < stored.length; word++) {
    words[word] = (stored[word] << FIRST_CLUSTER) | carry;
    carry = stored[word] >>> CARRIED_BITS;
  }
  if (words.length > stored.length) words[stored.length] = carry;
  bitmap.removeRange(heap.end, words.length * WORD_BITS);
  return bitmap;
}

/** Stores a bitmap in its clusters. The bits after the last cluster's stay as they are. */
export async function writeBitmap(
  region: Region,
  heap: Heap,
  runs: readonly Run[],
  { words }: Bitmap,
): Promise<void> {
  const wordCount = wordsFor(heap);
  const spareBits = wordCount * WORD_BITS - heap.clusterCount;
  let word = 0;
  for (const run of runs) {
    const offset = heap.offsetOf(run.start);
    const bytes = await region.read(offset, run.count * heap.clusterBytes);
    const stored = new Int32Array(bytes.buffer);
    for (let index = 0; index < stored.length && word < wordCount; index++, word++) {
      const bits = (words[word] >>> FIRST_CLUSTER) | ((words[word + 1] ?? 0) << CARRIED_BITS);
      const real = word === wordCount - 1 ? ALL_ONES >>> spareBits : ALL_ONES;
      stored[index] = (bits & real) | (stored[index] & ~real);
    }
    await region.write(offset, bytes);
  }
}

function wordsFor(heap: Heap): number {
  return Math.ceil(heap.clusterCount / WORD_BITS);
}
