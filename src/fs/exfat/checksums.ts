import { BYTE_BITS, BYTE_MASK } from "../../base/bytes.js";
import type { NameBuffer } from "../common/names.js";
import { hashOf } from "../common/repeats.js";
import { BOOT } from "./boot-layout.js";
import { PRIMARY } from "./entry-layout.js";

const TOP_OF_32 = 31;
const TOP_OF_16 = 15;
const MASK_16 = 0xffff;

function sum32(bytes: Uint8Array, start: number, end: number, seed: number): number {
  let sum = seed;
  for (let at = start; at < end; at++) sum = (((sum << TOP_OF_32) | (sum >>> 1)) + bytes[at]) | 0;
  return sum >>> 0;
}

function step16(sum: number, byte: number): number {
  return (((sum << TOP_OF_16) | (sum >>> 1)) + byte) & MASK_16;
}

/** Leaves out the two fields that change while the volume is in use. */
export function bootChecksum(sectors: Uint8Array): number {
  const { flags, percentInUse } = BOOT;
  const head = sum32(sectors, 0, flags.offset, 0);
  const middle = sum32(sectors, flags.offset + flags.size, percentInUse.offset, head);
  return sum32(sectors, percentInUse.offset + percentInUse.size, sectors.length, middle);
}

export function tableChecksum(table: Uint8Array): number {
  return sum32(table, 0, table.length, 0);
}

/** Of the set from byte `start` to `end`, without its own checksum field. */
export function setChecksum(bytes: Uint8Array, start: number, end: number): number {
  const { offset, size } = PRIMARY.checksum;
  let sum = 0;
  for (let at = start; at < start + offset; at++) sum = step16(sum, bytes[at]);
  for (let at = start + offset + size; at < end; at++) sum = step16(sum, bytes[at]);
  return sum;
}

export function nameHash({ units, length }: NameBuffer, capitals: Uint16Array): number {
  let hash = 0;
  for (let index = 0; index < length; index++) {
    const capital = capitals[units[index]];
    hash = step16(step16(hash, capital & BYTE_MASK), capital >>> BYTE_BITS);
  }
  return hash;
}

/**
 * The format's own 16-bit hash is the same for too many of a camera's names. It changes the buffer.
 */
export function hashInCapitals({ units, length }: NameBuffer, capitals: Uint16Array): number {
  for (let index = 0; index < length; index++) units[index] = capitals[units[index]];
  return hashOf(units, 0, length);
}
