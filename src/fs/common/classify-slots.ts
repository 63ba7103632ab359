import { isBlank, isFilledWith } from "../../base/bytes.js";
import { END_MARK, SLOT_BYTES, slotsIn } from "./slots.js";

export type ClusterKind = "folder-start" | "entries" | "blank" | "data";

/** A good slot could hardly be anything but an entry. A fair one could be, but proves little. */
export type SlotQuality = "good" | "fair" | "bad";

/** A folder may have a sector of garbage in it, but file data hardly ever holds a good entry. */
const BAD_PER_GOOD = 4;
const ENOUGH_GOOD = 3;
const PATTERN_SLOTS = 16;
const UNUSED_MARK_BYTES = 2;

/** A fill pattern is one chance to look like an entry, not one for each slot. */
function repeatsOneSlot(bytes: Uint8Array): boolean {
  if (bytes.length < PATTERN_SLOTS * SLOT_BYTES) return false;
  for (let at = SLOT_BYTES; at < PATTERN_SLOTS * SLOT_BYTES; at++) {
    if (bytes[at] !== bytes[at - SLOT_BYTES]) return false;
  }
  // Blank slots that were marked as unused are alike too.
  return !isBlank(bytes.subarray(UNUSED_MARK_BYTES, SLOT_BYTES));
}

/** Judges a cluster by its slots. Those before the first end mark get the first say. */
export function classifySlots(
  bytes: Uint8Array,
  grade: (slot: number) => SlotQuality,
): ClusterKind {
  if (repeatsOneSlot(bytes)) return "data";
  const slotCount = bytes.length / SLOT_BYTES;
  const tally = { good: 0, fair: 0, bad: 0 };
  let ended = false;
  let empty = true;
  for (let slot = 0; slot < slotCount; slot++) {
    if (bytes[slot * SLOT_BYTES] === END_MARK) {
      empty &&= isFilledWith(slotsIn(bytes, { slot, slotCount: 1 }), 0);
      if (!ended && tally.good > 0 && tally.bad === 0) return "entries";
      ended = true;
    } else {
      empty = false;
      tally[grade(slot)]++;
      if (tally.good >= ENOUGH_GOOD && tally.bad === 0) return "entries";
    }
  }
  if (empty) return "blank";
  const { good, fair, bad } = tally;
  return (good > 0 ? good * BAD_PER_GOOD >= bad : bad === 0 && fair > 0) ? "entries" : "data";
}
