import { BYTE_BITS, concatBytes } from "../../base/bytes.js";
import { encode } from "../../base/layout.js";
import { MAX_NAME_LENGTH, NameBuffer } from "../common/names.js";
import { END_MARK, SLOT_BYTES, type Span } from "../common/slots.js";
import { nameHash, setChecksum } from "./checksums.js";
import {
  FIRST_NAME_SLOT,
  LETTERS_PER_SLOT,
  NAME,
  PRIMARY,
  STREAM,
  TYPE,
  TYPE_BIT,
} from "./entry-layout.js";

export const UNIT_BYTES = 2;
const MAX_SECONDARIES = 255;
const LIVE_SECONDARY = TYPE_BIT.inUse | TYPE_BIT.secondary;

const scratch = new NameBuffer();

export function typeAt(bytes: Uint8Array, slot: number): number {
  const at = slot * SLOT_BYTES;
  return at < bytes.length ? bytes[at] : END_MARK;
}

export function isLiveSecondary(type: number): boolean {
  return (type & LIVE_SECONDARY) === LIVE_SECONDARY;
}

export function streamAt({ slot }: Span): number {
  return (slot + 1) * SLOT_BYTES;
}

export function isSealed(bytes: Uint8Array, { slot, slotCount }: Span): boolean {
  const at = slot * SLOT_BYTES;
  return setChecksum(bytes, at, at + slotCount * SLOT_BYTES) === PRIMARY.checksum.get(bytes, at);
}

export function seal(bytes: Uint8Array, { slot, slotCount }: Span): void {
  const at = slot * SLOT_BYTES;
  PRIMARY.checksum.set(bytes, setChecksum(bytes, at, at + slotCount * SLOT_BYTES), at);
}

/**
 * The slots of the set that starts at `slot`: as many as it says if they check out, or else as are
 * there.
 */
export function countSetSlots(bytes: Uint8Array, slot: number, known: number): number {
  let count = known;
  for (; count <= MAX_SECONDARIES; count++) {
    const type = typeAt(bytes, slot + count);
    if (!isLiveSecondary(type) || type === TYPE.stream) break;
  }
  const stated = PRIMARY.secondaries.get(bytes, slot * SLOT_BYTES) + 1;
  const isWhole =
    stated < count && stated > FIRST_NAME_SLOT && isSealed(bytes, { slot, slotCount: stated });
  return isWhole && typeAt(bytes, slot + stated) !== TYPE.name ? stated : count;
}

export function slotsForName(length: number): number {
  return Math.ceil(length / LETTERS_PER_SLOT);
}

/** Reads up to `limit` units of a set's name, as far as its slots hold one. */
export function readName(
  bytes: Uint8Array,
  span: Span,
  limit: number,
  into: NameBuffer,
  anyType = false,
): void {
  const { units } = into;
  let length = 0;
  into.length = 0;
  for (let slot = span.slot + FIRST_NAME_SLOT; slot < span.slot + span.slotCount; slot++) {
    if (!anyType && (typeAt(bytes, slot) | TYPE_BIT.inUse) !== TYPE.name) return;
    const end = (slot + 1) * SLOT_BYTES;
    for (let at = slot * SLOT_BYTES + NAME.letters.offset; at < end; at += UNIT_BYTES) {
      const unit = bytes[at] | (bytes[at + 1] << BYTE_BITS);
      if (unit === 0 || length === limit) return;
      units[length++] = unit;
      into.length = length;
    }
  }
}

/** A set's name. Where its stated length or the type of a slot is wrong, the hash tells. */
export function decodeName(bytes: Uint8Array, span: Span, capitals: Uint16Array): string {
  const hash = STREAM.nameHash.get(bytes, streamAt(span));
  const length = STREAM.nameLength.get(bytes, streamAt(span));
  const expected = { slot: span.slot, slotCount: FIRST_NAME_SLOT + slotsForName(length) };
  const readings = [
    [span, length, false],
    [span, MAX_NAME_LENGTH, false],
    [expected, length, true],
  ] as const;
  let fallback = "";
  for (const [slots, limit, anyType] of readings) {
    readName(bytes, slots, limit, scratch, anyType);
    if (scratch.length > 0 && nameHash(scratch, capitals) === hash) return scratch.toString();
    if (!anyType) fallback ||= scratch.toString();
  }
  return fallback;
}

/** A sealed set of a file slot and a stream slot (`head`), a name, and any vendor's slots. */
export function buildSet(
  head: Uint8Array,
  name: string,
  capitals: Uint16Array,
  extras: readonly Uint8Array[] = [],
): Uint8Array {
  const units = Array.from({ length: name.length }, (_, index) => name.charCodeAt(index));
  const nameSlots = Array.from({ length: slotsForName(units.length) }, (_, index) => {
    const letters = Uint16Array.from(
      units.slice(index * LETTERS_PER_SLOT, (index + 1) * LETTERS_PER_SLOT),
    );
    return encode(
      NAME,
      { type: TYPE.name, letters: new Uint8Array(letters.buffer) },
      new Uint8Array(SLOT_BYTES),
    );
  });
  const set = concatBytes([
    head,
    ...nameSlots,
    ...extras.slice(0, MAX_SECONDARIES - 1 - nameSlots.length),
  ]);
  const slotCount = set.length / SLOT_BYTES;
  readName(set, { slot: 0, slotCount }, units.length, scratch);
  encode(PRIMARY, { type: TYPE.file, secondaries: slotCount - 1 }, set);
  encode(
    STREAM,
    { type: TYPE.stream, nameLength: units.length, nameHash: nameHash(scratch, capitals) },
    set,
    SLOT_BYTES,
  );
  seal(set, { slot: 0, slotCount });
  return set;
}
