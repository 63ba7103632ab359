import { hasAscii } from "../../base/bytes.js";
import { ATTRIBUTE } from "../common/attributes.js";
import { DOT } from "../common/names.js";
import { SLOT_BYTES, type Span } from "../common/slots.js";
import { DOT_NAMES, LONG_NAME, SHORT_ENTRY } from "./entry-layout.js";

const HALF_WORD = 0x10000;

/** Where the short entry is: after the slots of the long name. */
export function shortEntryAt({ slot, slotCount }: Span): number {
  return (slot + slotCount - 1) * SLOT_BYTES;
}

export function isLongSlot(bytes: Uint8Array, at: number): boolean {
  return (bytes[at + SHORT_ENTRY.attributes.offset] & ATTRIBUTE.known) === LONG_NAME.attributes;
}

export function isDotSlot(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === DOT && DOT_NAMES.some((name) => hasAscii(bytes, at, name));
}

export function firstClusterOf(bytes: Uint8Array, at: number, isFat32: boolean): number {
  const low = SHORT_ENTRY.clusterLow.get(bytes, at);
  return isFat32 ? SHORT_ENTRY.clusterHigh.get(bytes, at) * HALF_WORD + low : low;
}

export function setFirstCluster(
  bytes: Uint8Array,
  at: number,
  cluster: number,
  isFat32: boolean,
): void {
  SHORT_ENTRY.clusterLow.set(bytes, cluster % HALF_WORD, at);
  if (isFat32) SHORT_ENTRY.clusterHigh.set(bytes, Math.floor(cluster / HALF_WORD), at);
}
