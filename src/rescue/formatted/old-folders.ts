import { CAMERA_FOLDER, CAMERA_ROOT } from "../../audit/walk/camera-names.js";
import { type Extent, extentEnd } from "../../base/extents.js";
import type { Region } from "../../device/region.js";
import type { EntryRecord } from "../../fs/common/contents.js";
import { Heap } from "../../fs/common/heap.js";
import type { Place } from "../../fs/common/live-tree.js";
import { Bitmap } from "../../scan/bitmap.js";
import { DeletedFolders } from "../deleted/deleted-folders.js";
import type { DeletedSpace, Listing } from "../deleted/deleted-space.js";
import { type DeletedEntries, readSubfolders } from "../deleted/list-deleted.js";
import type { OldFormat } from "./folder-sectors.js";
import type { OldHeap } from "./old-heap.js";

const ROOT: Place = { parent: null, name: "", file: null };
/** A bitmap has a bit for each, and counts them in 32 bits. */
const MAX_CLUSTERS = 2 ** 28;

/** The old volume, with only the clusters that lie wholly in `free` on offer. */
export function oldSpace(
  target: Region,
  { offset, clusterBytes }: OldHeap,
  { type, decoder }: OldFormat,
  free: readonly Extent[],
): DeletedSpace {
  const count = Math.min(MAX_CLUSTERS, Math.floor((target.bytes - offset) / clusterBytes));
  const heap = new Heap(offset, clusterBytes, count);
  const taken = new Bitmap(heap.end);
  taken.addRange(0, heap.end);
  for (const extent of free) {
    const first = heap.clusterAt(Math.max(offset, extent.offset) + clusterBytes - 1);
    const end = Math.min(heap.end, heap.clusterAt(extentEnd(extent)));
    if (first < end) taken.removeRange(first, end);
  }
  const unknown = { partition: null, staleFatOffset: null, liveByStart: new Map() };
  return { region: target, heap, type, decoder, taken, ...unknown };
}

/** Reads the old folders from the top down. The tops are those that no other one lists. */
export async function listOldFolders(
  space: DeletedSpace,
  { pieces }: OldHeap,
  signal: AbortSignal | undefined,
): Promise<DeletedEntries> {
  const { heap, taken } = space;
  const subfolders = pieces.flatMap(({ entries }) => entries.filter(({ isFolder }) => isFolder));
  const listedClusters = new Set(subfolders.map(({ firstCluster }) => firstCluster));
  const clusters = pieces.map(({ offset }) => heap.clusterAt(offset));
  const reader = new DeletedFolders(space);
  const trees: DeletedEntries[] = [];
  // A folder that is listed, but that its parent failed to lead to, is a top after all.
  for (const cluster of [...clusters.filter((one) => !listedClusters.has(one)), ...clusters]) {
    if (!heap.has(cluster) || taken.has(cluster)) continue;
    const entries = await reader.readFrom(cluster);
    const place = placeOfTop(cluster, entries);
    const top: Listing = { place, cluster: place === ROOT ? 0 : cluster, entries };
    trees.push(await readSubfolders(space, [top], cluster, signal));
  }
  return {
    space,
    listings: trees.flatMap((tree) => tree.listings),
    bareFolders: trees.flatMap((tree) => tree.bareFolders),
  };
}

/** A folder's name is in its parent, which the format erased. A camera's own can be told anyway. */
function placeOfTop(cluster: number, entries: readonly EntryRecord[]): Place {
  const names = entries.filter(({ isFolder }) => isFolder).map(({ name }) => name.toUpperCase());
  if (names.includes(CAMERA_ROOT)) return ROOT;
  const name = names.some((one) => CAMERA_FOLDER.test(one)) ? CAMERA_ROOT : `FOLDER.${cluster}`;
  return { parent: ROOT, name, file: null };
}
