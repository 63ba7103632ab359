import { MIB } from "../base/bytes.js";
import { type Extent, extentEnd } from "../base/extents.js";
import { SMALLEST_SECTOR } from "../base/sectors.js";
import type { Region } from "../device/region.js";
import { Heap } from "../fs/common/heap.js";
import { extentsOfRuns } from "../fs/common/run-extents.js";
import { Bitmap } from "../scan/bitmap.js";
import type { Judgement, ReassembleOptions } from "./placement.js";
import { reassemble } from "./reassemble.js";

/** What a search by signature found. All offsets are within `region`. */
export interface CarvedSpace {
  readonly region: Region;
  /** What is on offer, in order: the free space, less the files that were whole in one piece. */
  readonly free: readonly Extent[];
  /** Where those whole files start, which helps to tell the old cluster size. */
  readonly wholeStarts: readonly number[];
}

export interface CarvedFile extends Judgement {
  /** In the file's order, and `bytes` long in all. */
  readonly extents: readonly Extent[];
}

/** Puts together the files that begin at `starts`, with no volume to give the cluster size. */
export async function reassembleCarved(
  { region, free, wholeStarts }: CarvedSpace,
  starts: readonly number[],
  options: ReassembleOptions = {},
): Promise<CarvedFile[]> {
  if (starts.length === 0) return [];
  const all = [...starts, ...wholeStarts];
  let size = MIB;
  while (size > SMALLEST_SECTOR && all.some((start) => (start - all[0]) % size !== 0)) size /= 2;
  const heap = new Heap(all[0] % size, size, Math.ceil((region.bytes - (all[0] % size)) / size));
  const open = new Bitmap(heap.end);
  for (const extent of free) {
    open.addRange(heap.clusterAt(extent.offset + size - 1), heap.clusterAt(extentEnd(extent)));
  }
  const wanted = starts.map((start) => ({ first: heap.clusterAt(start), size: null, name: null }));
  const placements = await reassemble({ region, heap, open }, wanted, options);
  return placements.map(({ runs, bytes, basis, content }) => {
    return { extents: extentsOfRuns(heap, runs, bytes), bytes, basis, content };
  });
}
