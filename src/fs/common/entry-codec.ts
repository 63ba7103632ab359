import { BYTE_BITS } from "../../base/bytes.js";
import type { Marks } from "../../scan/link-table.js";

/** How one format stores a FAT entry. `bytes` must start at an even-numbered entry. */
export interface EntryCodec extends Marks {
  readonly bits: 12 | 16 | 32;
  get(bytes: DataView, index: number): number;
  set(bytes: DataView, index: number, value: number): void;
}

const NIBBLE_BITS = 4;
const FAT12_MASK = 0xfff;

/** The byte in which an entry starts. */
export function entryOffset(codec: EntryCodec, index: number): number {
  return Math.floor((index * codec.bits) / BYTE_BITS);
}

export function bytesForEntries(codec: EntryCodec, count: number): number {
  return Math.ceil((count * codec.bits) / BYTE_BITS);
}

export function entriesInBytes(codec: EntryCodec, bytes: number): number {
  return Math.floor((bytes * BYTE_BITS) / codec.bits);
}

/** Two entries share three bytes. */
export const FAT12_CODEC: EntryCodec = {
  bits: 12,
  mask: FAT12_MASK,
  bad: 0xff7,
  lowestEnd: 0xff8,
  get(bytes: DataView, index: number): number {
    const shift = (index % 2) * NIBBLE_BITS;
    return (bytes.getUint16(entryOffset(this, index), true) >>> shift) & FAT12_MASK;
  },
  set(bytes: DataView, index: number, value: number): void {
    const shift = (index % 2) * NIBBLE_BITS;
    const offset = entryOffset(this, index);
    const neighbour = bytes.getUint16(offset, true) & ~(FAT12_MASK << shift);
    bytes.setUint16(offset, neighbour | (value << shift), true);
  },
};

export const FAT16_CODEC: EntryCodec = {
  bits: 16,
  mask: 0xffff,
  bad: 0xfff7,
  lowestEnd: 0xfff8,
  get: (bytes, index) => bytes.getUint16(index * Uint16Array.BYTES_PER_ELEMENT, true),
  set: (bytes, index, value) => bytes.setUint16(index * Uint16Array.BYTES_PER_ELEMENT, value, true),
};

export const FAT32_CODEC: EntryCodec = {
  bits: 32,
  mask: 0x0fffffff,
  bad: 0x0ffffff7,
  lowestEnd: 0x0ffffff8,
  get: (bytes, index) => bytes.getUint32(index * Uint32Array.BYTES_PER_ELEMENT, true),
  set: (bytes, index, value) => bytes.setUint32(index * Uint32Array.BYTES_PER_ELEMENT, value, true),
};

export const EXFAT_CODEC: EntryCodec = {
  ...FAT32_CODEC,
  mask: 0xffffffff,
  bad: 0xfffffff7,
  lowestEnd: 0xffffffff,
};

/** An entry's value without its reserved bits. */
export function masked(codec: EntryCodec, stored: number): number {
  return (stored & codec.mask) >>> 0;
}
