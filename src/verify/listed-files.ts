import { type Extent, shiftExtents } from "../base/extents.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import { listLiveTree, type Place, pathOf } from "../fs/common/live-tree.js";
import { extentsOfRuns } from "../fs/common/run-extents.js";

/** A file that a folder lists, as a repair would leave it. */
export interface ListedFile {
  readonly path: string;
  readonly partition: number | null;
  /** The length that its folder gives. */
  readonly bytes: number;
  /** Its data, on the device. The part of an exFAT file that was never written is left out. */
  readonly extents: readonly Extent[];
  readonly clusterBytes: number;
  /** The end of it for which the card has no clusters. */
  readonly lostBytes: number;
  readonly needsRepair: boolean;
}

export function listFiles({ contents, heap, region, summary }: CheckedVolume): ListedFile[] {
  const files: ListedFile[] = [];
  const inLostFolder = new Set<Place | null>();
  for (const item of contents ? listLiveTree(contents) : []) {
    const { entry, isFolder, runs, size, state } = item.file;
    const isLost = state === "found" || inLostFolder.has(item.parent);
    if (isFolder && isLost) inLostFolder.add(item);
    if (isFolder || !entry) continue;
    const stored = Math.min(size, heap.bytesIn(runs));
    const written = entry.validSize < entry.size ? Math.min(entry.validSize, stored) : stored;
    files.push({
      path: pathOf(item),
      partition: summary.partition,
      bytes: Math.max(entry.size, size),
      extents: shiftExtents(extentsOfRuns(heap, runs, written), region.offset),
      clusterBytes: heap.clusterBytes,
      lostBytes: Math.max(0, entry.size - stored),
      needsRepair: isLost || state === "mended",
    });
  }
  return files;
}
