import { type Field, u8, u16be } from "../../src/base/layout.js";
import type { Command } from "./bulk-only.js";
import { MODE_SENSE_6, MODE_SENSE_10 } from "./scsi-commands.js";

export interface Modes {
  /** The card's lock switch is on. */
  readonly locked: boolean;
  /** The reader says that it keeps writes in a cache. */
  readonly cachesWrites: boolean;
}

/** MODE SENSE in one of its two lengths, and the header of its reply. */
export interface ModeSense {
  readonly command: Command;
  readonly headerBytes: number;
  /** Of the reply, not counting this field. */
  readonly dataLength: Field<number>;
  readonly deviceFlags: Field<number>;
  readonly blockDescriptorBytes: Field<number>;
}

export const SHORT_MODE_SENSE: ModeSense = {
  command: MODE_SENSE_6,
  headerBytes: 4,
  dataLength: u8(0),
  deviceFlags: u8(2),
  blockDescriptorBytes: u8(3),
};

export const LONG_MODE_SENSE: ModeSense = {
  command: MODE_SENSE_10,
  headerBytes: 8,
  dataLength: u16be(0),
  deviceFlags: u8(3),
  blockDescriptorBytes: u16be(6),
};

const WRITE_PROTECT_FLAG = 0x80;

const PAGE = { code: u8(0), length: u8(1), subpageLength: u16be(2), flags: u8(2) };
const PAGE_HEADER_BYTES = 2;
const SUBPAGE_HEADER_BYTES = 4;
const PAGE_CODE_MASK = 0x3f;
const SUBPAGE_FLAG = 0x40;
const CACHING_PAGE = 0x08;
const WRITE_CACHE_ENABLED = 0x04;
/** The reduced command set has a page of its own for this, with the opposite flag. */
const REDUCED_DEVICE_PAGE = 0x06;
const WRITE_CACHE_DISABLED = 0x01;

/** What a reply leaves unsaid is taken to be: unlocked, and no cache. */
export function decodeModes(form: ModeSense, reply: Uint8Array): Modes {
  const locked = (form.deviceFlags.get(reply) & WRITE_PROTECT_FLAG) !== 0;
  const end = Math.min(reply.length, form.dataLength.size + form.dataLength.get(reply));
  let cachesWrites = false;
  let at = form.headerBytes + form.blockDescriptorBytes.get(reply);
  while (at + PAGE.flags.offset < end) {
    const code = PAGE.code.get(reply, at);
    if (code & SUBPAGE_FLAG) {
      at += SUBPAGE_HEADER_BYTES + PAGE.subpageLength.get(reply, at);
      continue;
    }
    const page = code & PAGE_CODE_MASK;
    const flags = PAGE.flags.get(reply, at);
    if (page === CACHING_PAGE) cachesWrites ||= (flags & WRITE_CACHE_ENABLED) !== 0;
    if (page === REDUCED_DEVICE_PAGE) cachesWrites ||= (flags & WRITE_CACHE_DISABLED) === 0;
    at += PAGE_HEADER_BYTES + PAGE.length.get(reply, at);
  }
  return { locked, cachesWrites };
}
