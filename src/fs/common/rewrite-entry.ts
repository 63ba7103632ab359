import { sameBytes } from "../../base/bytes.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import type { SlotEditor } from "./folder-format.js";
import { SLOT_BYTES, type Span, slotsIn } from "./slots.js";
import type { Entry } from "./tree.js";

const SLOTS_PER_SECTOR = SMALLEST_SECTOR / SLOT_BYTES;

/**
 * Replaces an entry's slots. In place only if one write does it, since a torn entry opens nowhere.
 */
export function rewriteEntry(editor: SlotEditor, entry: Entry, slots: Uint8Array): void {
  const span = editor.spanOf(entry);
  const isInOneSector = (span.slot % SLOTS_PER_SECTOR) + span.slotCount <= SLOTS_PER_SECTOR;
  if (isInOneSector && slots.length === span.slotCount * SLOT_BYTES) {
    slotsIn(editor.bytes, span).set(slots);
  } else {
    editor.move(entry, slots);
  }
}

/** Whether two versions of a folder differ, within these slots, in more than one sector. */
export function changesAcrossSectors(before: Uint8Array, after: Uint8Array, span: Span): boolean {
  const sectors = new Set<number>();
  for (let slot = span.slot; slot < span.slot + span.slotCount; slot++) {
    const one = { slot, slotCount: 1 };
    if (sameBytes(slotsIn(before, one), slotsIn(after, one))) continue;
    sectors.add(Math.floor(slot / SLOTS_PER_SECTOR));
  }
  return sectors.size > 1;
}
