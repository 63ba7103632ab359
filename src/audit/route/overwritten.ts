import type { Entry } from "../../fs/common/tree.js";
import type { DeletedEntry } from "../evidence/deleted-entries.js";
import { shouldBeSigned, startsAnotherKind } from "../evidence/names-and-content.js";
import type { Ground } from "../context.js";
import { describedChain } from "./described-chains.js";

const FILES_SAMPLED = 8;

/**
 * Drops the deleted entries whose photo has been written over. If the FAT still has such a photo's
 * chain, the FAT is older than the data there, so those links are no longer believed.
 */
export async function dropOverwritten(
  ground: Ground,
  deleted: Map<number, DeletedEntry>,
  files: Iterable<Entry>,
): Promise<void> {
  if (deleted.size === 0) return;
  const signaturesTell = await hasSignedFiles(ground, files);
  for (const [first, { record }] of deleted) {
    if (record.isFolder || !shouldBeSigned(record.name)) continue;
    const glimpse = await ground.content.look(first);
    const isUnsigned = signaturesTell && glimpse.extension === null && glimpse.kind !== "blank";
    if (!isUnsigned && !startsAnotherKind(record.name, glimpse)) continue;
    deleted.delete(first);
    const whole = { start: first, count: ground.heap.clustersFor(record.size) };
    const stale =
      record.contiguous || whole.count === 0 ? null : describedChain(ground, whole, false);
    for (const run of stale ?? []) ground.links.distrust(run);
  }
}

/** On a card whose photos are encrypted, say, a missing signature means nothing. */
async function hasSignedFiles(ground: Ground, files: Iterable<Entry>): Promise<boolean> {
  let left = FILES_SAMPLED;
  for (const entry of files) {
    if (!ground.heap.has(entry.first) || !shouldBeSigned(ground.format.recordOf(entry).name)) {
      continue;
    }
    if ((await ground.content.look(entry.first)).extension) return true;
    if (--left === 0) break;
  }
  return false;
}
