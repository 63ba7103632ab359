import type { EntryRecord } from "../../volume/checked-volume.js";
import type { Folder } from "../../volume/tree.js";
import type { Ground } from "../ground.js";

export interface DeletedEntry {
  readonly record: EntryRecord;
  readonly folder: Folder;
}

/** The deleted entries whose first cluster is still in use and nobody's, by that cluster. */
export function findDeletedEntries(
  ground: Ground,
  folders: readonly Folder[],
): Map<number, DeletedEntry> {
  const { format } = ground;
  const found = new Map<number, DeletedEntry>();
  for (const folder of folders) {
    let slot = 0;
    while (slot < folder.slotCount && !format.isUnused(folder.bytes, slot)) slot++;
    if (slot === folder.slotCount) continue;
    for (const record of format.decodeFolder(folder.bytes)) {
      const first = record.firstCluster;
      if (record.deleted && ground.isUnowned(first) && ground.allocated.has(first)) {
        found.set(first, { record, folder });
      }
    }
  }
  return found;
}
