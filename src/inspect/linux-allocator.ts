import { FIRST_CLUSTER, type Heap } from "../fs/common/heap.js";
import type { Run } from "../scan/bitmap.js";
import type { FreeSpace } from "./free-space.js";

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
