import { asciiBytes, BYTE_MASK, BYTE_VALUES } from "../../base/bytes.js";
import { isForbiddenUnit, type NameSet, splitName } from "../common/names.js";
import { decodeOem } from "./code-page.js";
import { CASE_FLAG, DELETED, ESCAPED_DELETED, SHORT_ENTRY, SHORT_NAME } from "./entry-layout.js";

const TOP_BIT = 7;
const EXTENSION_BYTES = SHORT_NAME.bytes - SHORT_NAME.baseBytes;
const LOST_LETTER = "_";
/** In the East Asian code pages, a byte from `lead` up may be followed by any from `trail` up. */
const DOUBLE_BYTE = { lead: 0x81, trail: 0x40 } as const;
const NOT_IN_SHORT_NAMES = ".\x7f";
const UNSAFE_IN_NEW_NAMES = /[^A-Z0-9_~!#$%&'(){}@^`-]/g;

export const FORBIDDEN_IN_SHORT_NAMES: Uint8Array = Uint8Array.from(
  { length: BYTE_VALUES },
  (_, byte) =>
    Number(isForbiddenUnit(byte) || NOT_IN_SHORT_NAMES.includes(String.fromCharCode(byte))),
);

/** A deleted entry's first byte is legal too. */
export function isLegalShortName(bytes: Uint8Array, at: number): boolean {
  if (bytes[at] === SHORT_NAME.padding) return false;
  for (let index = at; index < at + SHORT_NAME.bytes; index++) {
    const byte = bytes[index];
    if (!FORBIDDEN_IN_SHORT_NAMES[byte]) continue;
    const before = bytes[index - 1] === ESCAPED_DELETED ? DELETED : bytes[index - 1];
    const isExcused =
      index === at
        ? byte === ESCAPED_DELETED
        : before >= DOUBLE_BYTE.lead && byte >= DOUBLE_BYTE.trail;
    if (!isExcused) return false;
  }
  return true;
}

/** What ties the slots of a long name to their short entry. */
export function shortNameChecksum(bytes: Uint8Array, at: number): number {
  let sum = 0;
  for (let index = at; index < at + SHORT_NAME.bytes; index++) {
    sum = ((sum << TOP_BIT) + (sum >>> 1) + bytes[index]) & BYTE_MASK;
  }
  return sum;
}

/** The first byte that a deleted name must have had, to have had this checksum. */
export function firstByteFor(checksum: number, bytes: Uint8Array, at: number): number {
  let sum = checksum;
  for (let index = at + SHORT_NAME.bytes - 1; index > at; index--) {
    const rotated = (sum - bytes[index]) & BYTE_MASK;
    sum = ((rotated << 1) | (rotated >>> TOP_BIT)) & BYTE_MASK;
  }
  return sum;
}

export function unescaped(name: Uint8Array): Uint8Array {
  return name[0] === ESCAPED_DELETED ? Uint8Array.of(DELETED, ...name.subarray(1)) : name;
}

/** As `NAME.EXT`. With `cased`, in the case that the entry's flags ask for. */
export function decodeShortName(
  bytes: Uint8Array,
  at: number,
  codePage: number | undefined,
  cased = false,
): string {
  const stored = SHORT_ENTRY.name.get(bytes, at);
  const name =
    stored[0] === DELETED
      ? Uint8Array.of(LOST_LETTER.charCodeAt(0), ...stored.subarray(1))
      : unescaped(stored);
  const flags = cased ? SHORT_ENTRY.caseFlags.get(bytes, at) : 0;
  const textOf = (part: Uint8Array, lowerFlag: number): string => {
    const text = decodeOem(part, codePage).replace(/ +$/, "");
    return flags & lowerFlag ? text.toLowerCase() : text;
  };
  const base = textOf(name.subarray(0, SHORT_NAME.baseBytes), CASE_FLAG.lowerBase);
  const extension = textOf(name.subarray(SHORT_NAME.baseBytes), CASE_FLAG.lowerExtension);
  return extension ? `${base}.${extension}` : base;
}

/** The nearest plain `NAME.EXT`, which may be taken. */
export function shortened(name: string): string {
  const [base, extension] = splitName(name.toUpperCase());
  const plain = (text: string, length: number): string =>
    text.replaceAll(" ", "").replace(UNSAFE_IN_NEW_NAMES, "_").slice(0, length);
  const shortExtension = plain(extension.slice(1), EXTENSION_BYTES);
  return (
    (plain(base, SHORT_NAME.baseBytes) || LOST_LETTER) + (shortExtension && `.${shortExtension}`)
  );
}

export function takeShortName(name: string, names: NameSet): string {
  return names.take(shortened(name), SHORT_NAME.baseBytes);
}

/** For a name that `shortened` leaves as it is. */
export function encodeShortName(name: string): Uint8Array {
  const [base, extension] = splitName(name);
  return asciiBytes(base.padEnd(SHORT_NAME.baseBytes) + extension.slice(1).padEnd(EXTENSION_BYTES));
}
