import { BYTE_BITS } from "../../base/bytes.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { FIRST_CLUSTER } from "../../fs/common/heap.js";
import { endOf } from "../../fs/common/runs.js";
import { BLOCK_ENTRIES } from "../../fs/common/table-scan.js";
import { Bitmap, type Run } from "../../scan/bitmap.js";
import { difference } from "../../scan/bulk-bits.js";
import { INVALID } from "../../scan/link-table.js";
import type { AuditContext } from "./context.js";
import type { VolumeSigns } from "./volume-signs.js";

// The record of used space is the FAT, or on exFAT the allocation bitmap. A lost write leaves a few
// of its marks out of date. Failing flash wipes whole sectors, and then "free" means nothing.

/** Files leave a few separate stretches without an owner. Only noise leaves this many in a sector. */
const NOISE_STRETCHES = 32;
/** A faulty reader stores its USB command in place of a sector, and that fills this many entries. */
const MOST_SCRAPS = 21;
const BITMAP_SECTOR_CLUSTERS = SMALLEST_SECTOR * BYTE_BITS;

/**
 * The free stretches that take in a whole sector of the record, although a cluster in that sector
 * is known to be in use, and the sectors of a bitmap that are noise. Null if there are none.
 */
export function findWipedSpace(
  context: AuditContext,
  allocated: Bitmap,
  firstClusters: Iterable<number>,
  { startIsLost }: VolumeSigns,
): Bitmap | null {
  const { heap, owned } = context;
  const unmarked = difference(owned, allocated) ?? new Bitmap(heap.end);
  for (const first of firstClusters) {
    if (heap.has(first) && !allocated.has(first)) unmarked.add(first);
  }
  if (startIsLost) unmarked.add(FIRST_CLUSTER);
  const wiped = new Bitmap(heap.end);
  for (let at = unmarked.nextSet(FIRST_CLUSTER); at < heap.end; ) {
    const sector = sectorAround(context, at);
    let end = endOf(sector);
    if (!allocated.hasAny(sector.start, end)) {
      end = allocated.nextSet(end);
      wiped.addRange(startOfFreeSectors(context, allocated, sector), end);
    } else if (isNoise(context, sector)) {
      wiped.addRuns([sector]);
    }
    at = unmarked.nextSet(end);
  }
  // Noise goes on past the last cluster that is known to be in use.
  for (const run of [...wiped.runs()]) {
    for (let at = endOf(run); at < heap.end; at += BITMAP_SECTOR_CLUSTERS) {
      const sector = sectorAround(context, at);
      if (!isNoise(context, sector)) break;
      wiped.addRuns([sector]);
    }
  }
  return wiped.hasAny(0, heap.end) ? wiped : null;
}

/** All sectors of the record that are blank, if the counter says that some of them should not be. */
export function findUncountedSpace(
  context: AuditContext,
  allocated: Bitmap,
  { countedFree }: VolumeSigns,
): Bitmap | null {
  const { heap } = context;
  const free = heap.clusterCount - allocated.countRange(FIRST_CLUSTER, heap.end);
  if (countedFree === null || countedFree >= free) return null;
  const blank = new Bitmap(heap.end);
  for (let at = FIRST_CLUSTER; at < heap.end; ) {
    const sector = sectorAround(context, at);
    at = endOf(sector);
    if (!allocated.hasAny(sector.start, at)) blank.addRuns([sector]);
  }
  return blank;
}

/**
 * The `allocated` that the searches above take. It leaves out garbage in the FAT, which marks the
 * folders as used and so would hide that their sector is wiped.
 */
export function believedMarks(context: AuditContext): Bitmap {
  const { allocated, separateAllocation, links } = context;
  if (separateAllocation) return allocated;
  const blank = [...links.blankBesideGarbage(), ...blankButForScraps(context)];
  if (blank.length === 0) return allocated;
  const marks = allocated.clone();
  marks.removeRuns(blank);
  return marks;
}

/** The sectors that hold a few entries that make no chain, and of which some mean nothing. */
function* blankButForScraps(context: AuditContext): Generator<Run> {
  const { heap, allocated, links } = context;
  for (let at = allocated.nextSet(FIRST_CLUSTER); at < heap.end; ) {
    const sector = sectorAround(context, at);
    const end = endOf(sector);
    if (!links.sequential.hasAny(at, end) && allocated.countRange(at, end) <= MOST_SCRAPS) {
      while (at < end && !links.stated(at).includes(INVALID)) at = allocated.nextSet(at + 1, end);
      if (at < end) yield sector;
    }
    at = allocated.nextSet(end);
  }
}

/** The clusters whose marks share a sector of the record with this one's. */
function sectorAround({ heap, separateAllocation }: AuditContext, cluster: number): Run {
  const clusters = separateAllocation ? BITMAP_SECTOR_CLUSTERS : BLOCK_ENTRIES;
  const origin = separateAllocation ? FIRST_CLUSTER : 0;
  const nominal = cluster - ((cluster - origin) % clusters);
  const start = Math.max(FIRST_CLUSTER, nominal);
  return { start, count: Math.min(heap.end, nominal + clusters) - start };
}

function startOfFreeSectors(context: AuditContext, allocated: Bitmap, sector: Run): number {
  let { start } = sector;
  while (start > FIRST_CLUSTER) {
    const before = sectorAround(context, start - 1);
    if (allocated.hasAnyOf([before])) break;
    start = before.start;
  }
  return start;
}

/** Noise in a FAT marks every cluster as used, so only a bitmap can hide files this way. */
function isNoise({ separateAllocation, owned }: AuditContext, sector: Run): boolean {
  let stretches = 0;
  for (const run of separateAllocation?.runs(sector.start, endOf(sector)) ?? []) {
    if (!owned.hasAnyOf([run]) && ++stretches === NOISE_STRETCHES) return true;
  }
  return false;
}
