import { ATTRIBUTE } from "../common/attributes.js";
import { isRealTime } from "../common/card-time.js";
import type { SlotQuality } from "../common/classify-slots.js";
import type { Heap } from "../common/heap.js";
import { CASE_FLAG, DELETED, LONG_ENTRY, LONG_NAME, SHORT_ENTRY } from "./entry-layout.js";
import { isLegalShortName } from "./short-name.js";
import { firstClusterOf, isDotSlot, isLongSlot } from "./slots.js";

/**
 * One sign is damage to a real entry. With this many it is garbage, unless its data bears it out.
 */
export const GARBAGE_SIGNS = 2;
const LOWER_CASE = /[a-z]/;

/** Counts what no real entry has in its attributes, cluster and size. */
export function fieldSigns(heap: Heap, attributes: number, first: number, size: number): number {
  return (
    Number(attributes > ATTRIBUTE.known) +
    Number(first !== 0 && !heap.has(first)) +
    Number(size > heap.bytes)
  );
}

/** How much a slot looks like a folder's, for telling entries from a file's data. */
export function gradeSlot(
  heap: Heap,
  isFat32: boolean,
  bytes: Uint8Array,
  at: number,
): SlotQuality {
  const quality = isLongSlot(bytes, at)
    ? gradeLongSlot(bytes, at)
    : gradeShortSlot(heap, isFat32, bytes, at);
  return quality === "bad" && bytes[at] === DELETED ? "fair" : quality;
}

function gradeLongSlot(bytes: Uint8Array, at: number): SlotQuality {
  const part = bytes[at] & ~LONG_NAME.lastPart;
  const isNumbered = bytes[at] === DELETED || (part > 0 && part <= LONG_NAME.maxParts);
  const isBare = LONG_ENTRY.type.get(bytes, at) === 0 && LONG_ENTRY.cluster.get(bytes, at) === 0;
  return isNumbered && isBare ? "good" : "bad";
}

function gradeShortSlot(heap: Heap, isFat32: boolean, bytes: Uint8Array, at: number): SlotQuality {
  if (isDotSlot(bytes, at)) return "good";
  const first = firstClusterOf(bytes, at, isFat32);
  const size = SHORT_ENTRY.size.get(bytes, at);
  const signs =
    fieldSigns(heap, SHORT_ENTRY.attributes.get(bytes, at), first, size) +
    Number(!isLegalShortName(bytes, at));
  if (signs >= GARBAGE_SIGNS) return "bad";
  // Text can pass every other test, but never has a byte as low as the case flags.
  const hasPlainFlags =
    (SHORT_ENTRY.caseFlags.get(bytes, at) & ~(CASE_FLAG.lowerBase | CASE_FLAG.lowerExtension)) ===
    0;
  const isDated = isRealTime(SHORT_ENTRY.modified.get(bytes, at));
  if (signs > 0) return hasPlainFlags && isDated ? "fair" : "bad";
  if (hasPlainFlags && isDated) return "good";
  if (LOWER_CASE.test(String.fromCharCode(...SHORT_ENTRY.name.get(bytes, at)))) return "bad";
  if (hasPlainFlags) return first > 0 ? "good" : "fair";
  return isDated && SHORT_ENTRY.attributes.get(bytes, at) !== 0 ? "fair" : "bad";
}
