import type { FolderDraft } from "./folder-format.js";
import { type Entry, SLOT_BYTES, slotsIn } from "./tree.js";

const SLOTS_PER_SECTOR = 512 / SLOT_BYTES;

/** Replaces an entry's slots. In place only if one write does it, since a torn entry opens nowhere. */
export function rewriteEntry(draft: FolderDraft, entry: Entry, slots: Uint8Array): void {
  const span = draft.spanOf(entry);
  const isInOneSector = (span.slot % SLOTS_PER_SECTOR) + span.slotCount <= SLOTS_PER_SECTOR;
  if (isInOneSector && slots.length === span.slotCount * SLOT_BYTES)
    slotsIn(draft.bytes, span).set(slots);
  else draft.move(entry, slots);
}
