import type { Extent } from "../../base/extents.js";
import type { Run } from "../../scan/bitmap.js";
import type { Heap } from "./heap.js";

/** Where the first `size` bytes of a chain are, within its volume. */
export function extentsOfRuns(heap: Heap, runs: readonly Run[], size: number): Extent[] {
  const extents: Extent[] = [];
  let rest = size;
  for (const run of runs) {
    const bytes = Math.min(rest, run.count * heap.clusterBytes);
    if (bytes > 0) extents.push({ offset: heap.offsetOf(run.start), bytes });
    rest -= bytes;
  }
  return extents;
}
