import type { SlotQuality } from "../common/classify-slots.js";
import { SLOT_BYTES } from "../common/slots.js";
import { ALL_FLAGS, SECONDARY, TYPE, TYPE_BIT } from "./entry-layout.js";
import { typeAt } from "./entry-set.js";
import { isBenignSecondary } from "./read-entries.js";

/** How much a slot looks like a folder's, for telling entries from a file's data. */
export function gradeSlot(bytes: Uint8Array, slot: number): SlotQuality {
  const stored = typeAt(bytes, slot);
  const type = stored | TYPE_BIT.inUse;
  const next = typeAt(bytes, slot + 1) | TYPE_BIT.inUse;
  const afterNext = typeAt(bytes, slot + 2) | TYPE_BIT.inUse;
  const flags = SECONDARY.flags.get(bytes, slot * SLOT_BYTES);
  if (type === TYPE.file) return next === TYPE.stream || afterNext === TYPE.name ? "good" : "fair";
  if (type === TYPE.stream && flags <= ALL_FLAGS) return next === TYPE.name ? "good" : "fair";
  if (type === TYPE.name) return flags === 0 ? "fair" : "bad";
  return isBenignSecondary(stored) && flags <= ALL_FLAGS ? "fair" : "bad";
}
