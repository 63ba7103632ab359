import type { Bitmap } from "../../scan/bitmap.js";
import { countAll, firstClear } from "../../scan/bulk-bits.js";
import { FIRST_CLUSTER, type Heap } from "./heap.js";
import type { VolumeSummary } from "./volume-summary.js";

const PERCENT = 100;

export type Space = Pick<VolumeSummary, "freeClusters" | "firstFree">;

export function spaceOf(heap: Heap, used: Bitmap): Space {
  const first = firstClear(used, FIRST_CLUSTER);
  return {
    freeClusters: heap.clusterCount - countAll(used),
    firstFree: heap.has(first) ? first : null,
  };
}

/** Rounded down, as exFAT records it. */
export function percentInUse({ clusterCount }: Heap, { freeClusters }: Space): number {
  return Math.floor((PERCENT * (clusterCount - freeClusters)) / clusterCount);
}
