import { extensionOf } from "../../media/signature.js";
import { splitName } from "../../fs/common/names.js";
import type { Entry } from "../../fs/common/tree.js";
import type { Ground } from "../context.js";
import type { Claims } from "./claims.js";

// What an entry most likely is, when its own fields cannot be believed.

export function hasSizeOfAFile({ format, heap }: Ground, { size }: Entry): boolean {
  return format.sizedFolders ? size % heap.clusterBytes !== 0 : size > 0;
}

/** For a folder's entry that leads to data. If not, it was a folder and has been overwritten. */
export function wasAFile(ground: Ground, entry: Entry, data: Uint8Array): boolean {
  if (hasSizeOfAFile(ground, entry)) return true;
  const hasExtension = splitName(ground.format.recordOf(entry).name)[1] !== "";
  const isFileLike = hasExtension || extensionOf(data) !== null;
  return isFileLike && ground.allocated.has(entry.first);
}

/** Garbage often points at a cluster in use, but hardly ever at the start of a chain that fits. */
export function isBorneOut(ground: Ground, claims: Claims, entry: Entry): boolean {
  const { allocated, heap } = ground;
  const { first, size } = entry;
  if (!allocated.has(first)) return false;
  if (size > 0 && claims.runsOf(entry).length > 0) return true;
  return !ground.isInMidChain(first) && heap.clustersFor(size) <= heap.clusterCount;
}
