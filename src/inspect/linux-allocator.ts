import { u32 } from "../block/layout.js";
import type { Run } from "../scan/bitmap.js";
import type { Anatomy } from "../volume/checked-volume.js";
import { FIRST_CLUSTER, type Heap } from "../volume/heap.js";
import type { FreeSpace } from "./free-space.js";

/** Linux trusts FSInfo by its first two signatures alone, so it may use one that is damaged. */
const SIGNATURES = [
  { field: u32(0), value: 0x41615252 },
  { field: u32(484), value: 0x61417272 },
];
const NEXT_FREE = u32(492);

/** The hint as a driver reads it, with "unknown" left as the number that stands for it. */
export function storedHint({ structures }: Anatomy): number | null {
  const bytes = structures.find(({ name }) => name === "FSInfo")?.main.bytes;
  if (!bytes || SIGNATURES.some(({ field, value }) => field.get(bytes) !== value)) return null;
  return NEXT_FREE.get(bytes);
}

/**
 * The cluster that Linux's FAT driver takes to be the last one it allocated. It has no special
 * case for "unknown": every hint is folded into range (fs/fat/inode.c).
 */
export function foldHint(hint: number, heap: Heap): number {
  return Math.max(FIRST_CLUSTER, hint % heap.end);
}

/** Takes every free cluster from `from` on, whatever the size of the hole, and wraps at the end. */
export function allocateLikeLinux(space: FreeSpace, from: number, clusters: number): Run[] {
  const runs: Run[] = [];
  let needed = clusters;
  for (const [start, end] of [
    [from, space.heap.end],
    [FIRST_CLUSTER, from],
  ]) {
    for (const hole of space.holes(start, end)) {
      const count = Math.min(hole.count, needed);
      runs.push({ start: hole.start, count });
      needed -= count;
      if (needed === 0) return runs;
    }
  }
  return runs;
}
