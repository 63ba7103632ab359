import { BYTE_BITS } from "../../base/bytes.js";
import { encode } from "../../base/layout.js";
import { NameBuffer } from "../common/names.js";
import { SLOT_BYTES } from "../common/slots.js";
import { DELETED, LONG_ENTRY, LONG_NAME } from "./entry-layout.js";
import { firstByteFor, shortNameChecksum } from "./short-name.js";
import { isLongSlot } from "./slots.js";

const UNIT_BYTES = 2;
const PADDING_UNIT = 0xffff;
const PLAIN_FIRST_LETTER = /[!-)\-0-9@-Z^-`{}~\x80-\xff]/;

const scratch = new NameBuffer();

/** Where in a slot each of its letters is. */
const LETTER_OFFSETS = [LONG_ENTRY.letters1, LONG_ENTRY.letters2, LONG_ENTRY.letters3].flatMap(
  ({ offset, size }) =>
    Array.from({ length: size / UNIT_BYTES }, (_, index) => offset + index * UNIT_BYTES),
);

/** How many slots before the short entry at `at` are a complete name with this checksum, or 0. */
export function countParts(
  bytes: Uint8Array,
  at: number,
  checksum: number = shortNameChecksum(bytes, at),
): number {
  for (let part = 1; part <= LONG_NAME.maxParts; part++) {
    const slot = at - part * SLOT_BYTES;
    if (
      slot < 0 ||
      !isLongSlot(bytes, slot) ||
      bytes[slot + LONG_ENTRY.checksum.offset] !== checksum
    ) {
      return 0;
    }
    if (bytes[slot] === (part | LONG_NAME.lastPart)) return part;
    if (bytes[slot] !== part) return 0;
  }
  return 0;
}

/** Deleting overwrites the parts' numbers, so only the checksum ties them to the entry. */
export function countDeletedParts(bytes: Uint8Array, at: number): number {
  if (at === 0) return 0;
  const checksum = LONG_ENTRY.checksum.get(bytes, at - SLOT_BYTES);
  if (!PLAIN_FIRST_LETTER.test(String.fromCharCode(firstByteFor(checksum, bytes, at)))) return 0;
  const belongs = (slot: number): boolean =>
    slot >= 0 &&
    bytes[slot] === DELETED &&
    isLongSlot(bytes, slot) &&
    LONG_ENTRY.checksum.get(bytes, slot) === checksum;
  let parts = 0;
  while (parts < LONG_NAME.maxParts && belongs(at - (parts + 1) * SLOT_BYTES)) parts++;
  return parts;
}

/** Reads the name in the `parts` slots before `at`. */
export function readLongName(bytes: Uint8Array, at: number, parts: number, into: NameBuffer): void {
  into.length = 0;
  for (let part = 1; part <= parts; part++) {
    for (let letter = 0; letter < LONG_NAME.letters; letter++) {
      const position = at - part * SLOT_BYTES + LETTER_OFFSETS[letter];
      const unit = bytes[position] | (bytes[position + 1] << BYTE_BITS);
      if (unit === 0 || unit === PADDING_UNIT) return;
      into.units[into.length++] = unit;
    }
  }
}

export function decodeLongName(bytes: Uint8Array, at: number, parts: number): string {
  readLongName(bytes, at, parts, scratch);
  return scratch.toString();
}

export function encodeLongName(name: string, checksum: number): Uint8Array {
  const parts = Math.ceil(name.length / LONG_NAME.letters);
  const bytes = new Uint8Array(parts * SLOT_BYTES);
  for (let part = 1; part <= parts; part++) {
    const at = (parts - part) * SLOT_BYTES;
    const order = part === parts ? part | LONG_NAME.lastPart : part;
    encode(LONG_ENTRY, { order, attributes: LONG_NAME.attributes, checksum }, bytes, at);
    LETTER_OFFSETS.forEach((offset, index) => {
      const position = (part - 1) * LONG_NAME.letters + index;
      const unit = position > name.length ? PADDING_UNIT : name.charCodeAt(position) || 0;
      bytes.set([unit, unit >>> BYTE_BITS], at + offset);
    });
  }
  return bytes;
}
