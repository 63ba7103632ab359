import { countOf } from "../../base/wording.js";
import { falseClaim } from "../common/common-flaws.js";
import type { Flaw, FolderFormat, SlotEditor } from "../common/folder-format.js";
import { certain } from "../common/problems.js";
import { slotsOutside } from "../common/slots.js";
import type { Entry, Listing } from "../common/tree.js";
import { TYPE_BIT } from "./entry-layout.js";
import { typeAt } from "./entry-set.js";

/** Slots in use that are no entry, and entries other than files that claim what is not theirs. */
export function findStrayEntries({ folder, all, live }: Listing, format: FolderFormat): Flaw[] {
  const { bytes, endSlot } = folder;
  const straySlots = slotsOutside(all, endSlot).filter((slot) => !format.isUnused(bytes, slot));
  const flaws: Flaw[] = [];
  for (const entry of refused(all, live)) {
    if (entry.kind !== "system" || entry.slot > endSlot) continue;
    if (typeAt(bytes, entry.slot) & TYPE_BIT.benign) {
      flaws.push(falseClaim(entry, "a maker's own entry", format));
    } else {
      straySlots.push(entry.slot);
    }
  }
  if (straySlots.length === 0) return flaws;
  const remove = (editor: SlotEditor): undefined => {
    for (const slot of straySlots) format.markUnused(editor.bytes, { slot, slotCount: 1 });
  };
  const detail = `has pieces of broken entries in ${countOf(straySlots.length, "slot")}`;
  const fix = certain("Mark them as deleted. Any data that they led to is saved.", remove);
  return [{ code: "entry-damaged", detail, fix }, ...flaws];
}

function refused(all: readonly Entry[], live: readonly Entry[]): Entry[] {
  if (all.length === live.length) return [];
  const accepted = new Set(live);
  return all.filter((entry) => !accepted.has(entry));
}
