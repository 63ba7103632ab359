import type { Extent } from "../device/region.js";
import type { Run } from "../scan/bitmap.js";
import type { Heap } from "../fs/common/heap.js";

export function bytesIn(extents: readonly Extent[]): number {
  return extents.reduce((sum, extent) => sum + extent.bytes, 0);
}

export function extentEnd(extent: Extent): number {
  return extent.offset + extent.bytes;
}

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

/** What is left of `extents`, which are in order. The holes may overlap and be in any order. */
export function subtractExtents(extents: readonly Extent[], holes: readonly Extent[]): Extent[] {
  const sorted = holes.toSorted((a, b) => a.offset - b.offset);
  const left: Extent[] = [];
  let next = 0;
  let coveredTo = 0;
  for (const extent of extents) {
    const end = extentEnd(extent);
    let at = Math.max(extent.offset, coveredTo);
    for (; next < sorted.length && sorted[next].offset < end; next++) {
      const hole = sorted[next];
      if (hole.offset > at) left.push({ offset: at, bytes: hole.offset - at });
      coveredTo = Math.max(coveredTo, extentEnd(hole));
      at = Math.max(at, coveredTo);
    }
    if (at < end) left.push({ offset: at, bytes: end - at });
  }
  return left;
}
