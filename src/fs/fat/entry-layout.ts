import { raw, u8, u16, u32 } from "../../base/layout.js";

export const SHORT_ENTRY = {
  name: raw(0, 11),
  attributes: u8(11),
  /** Also holds Windows' encryption bits, so it is never checked or changed. */
  caseFlags: u8(12),
  createdHundredths: u8(13),
  /** A time in the low half, and a date in the high. */
  created: u32(14),
  accessedDate: u16(18),
  /** FAT32 only. Elsewhere it is a handle for extended attributes. */
  clusterHigh: u16(20),
  modified: u32(22),
  clusterLow: u16(26),
  size: u32(28),
} as const;

/** One of the slots before a short entry that hold its long name, last part first. */
export const LONG_ENTRY = {
  order: u8(0),
  letters1: raw(1, 10),
  attributes: u8(11),
  type: u8(12),
  checksum: u8(13),
  letters2: raw(14, 12),
  cluster: u16(26),
  letters3: raw(28, 4),
} as const;

export const LONG_NAME = { attributes: 0x0f, lastPart: 0x40, letters: 13, maxParts: 20 } as const;
export const SHORT_NAME = { baseBytes: 8, bytes: 11, padding: 0x20 } as const;
export const CASE_FLAG = { lowerBase: 0x08, lowerExtension: 0x10 } as const;

/** As a name's first byte. A name that really starts with that byte stores `ESCAPED_DELETED`. */
export const DELETED = 0xe5;
export const ESCAPED_DELETED = 0x05;
export const DOT_NAMES = [".          ", "..         "] as const;
