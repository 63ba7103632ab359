import type { EntryRecord } from "../../fs/common/contents.js";
import type { Folder } from "../../fs/common/tree.js";
import type { AuditContext } from "./context.js";

export interface DeletedEntry {
  readonly record: EntryRecord;
  readonly folder: Folder;
}

/** The deleted entries whose first or last cluster is still in use and nobody's, by their first. */
export function findDeletedEntries(
  context: AuditContext,
  folders: readonly Folder[],
): Map<number, DeletedEntry> {
  const { format, heap, allocated, links } = context;
  const found = new Map<number, DeletedEntry>();
  for (const folder of folders) {
    let slot = 0;
    while (slot < folder.slotCount && !format.isUnused(folder.bytes, slot)) slot++;
    if (slot === folder.slotCount) continue;
    for (const record of format.decodeFolder(folder.bytes)) {
      const first = record.firstCluster;
      if (!record.deleted || !context.isUnowned(first)) continue;
      const last = first + Math.max(0, heap.clustersFor(record.size) - 1);
      const endIsLost = context.isUnowned(last) && allocated.has(last) && links.endsAt(last);
      if (allocated.has(first) || endIsLost) found.set(first, { record, folder });
    }
  }
  return found;
}
