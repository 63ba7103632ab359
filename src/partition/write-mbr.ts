import { BYTE_BITS, BYTE_MASK, MIB } from "../base/bytes.js";
import type { Extent } from "../base/extents.js";
import { encode, u32 } from "../base/layout.js";
import { BOOT_SIGNATURE } from "../base/sectors.js";
import { ENTRY, ENTRY_BYTES, FIRST_ENTRY, isMbr, SIGNATURE } from "./mbr.js";

/** The most sectors that an entry can count. */
export const MOST_MBR_SECTORS = 0xffffffff;

const DISK_ID = u32(440);
/** The geometry that every tool assumes today. Addresses past its last cylinder all read alike. */
const CHS = { heads: 255, sectors: 63, cylinders: 1024, cylinderShift: 6 } as const;

/** For each kind of volume, the types under which every system mounts it. */
export const MBR_TYPES = {
  fat12: [0x01],
  fat16: [0x06, 0x04, 0x0e],
  fat32: [0x0c, 0x0b],
  exfat: [0x07],
} as const;
const SMALL_FAT16 = { type: 0x04, below: 32 * MIB } as const;

export function mbrTypeFor(volume: keyof typeof MBR_TYPES, bytes: number): number {
  const isSmall = volume === "fat16" && bytes < SMALL_FAT16.below;
  return isSmall ? SMALL_FAT16.type : MBR_TYPES[volume][0];
}

export interface NewPartition extends Extent {
  readonly type: number;
  /** The size of the sectors that the table counts in. */
  readonly unit: number;
}

/** A table with one partition. If `old` is still a table, its boot code and identifier stay. */
export function mbrWith(old: Uint8Array, partition: NewPartition, diskId: number): Uint8Array {
  const { offset, bytes, type, unit } = partition;
  const sector = new Uint8Array(old.length);
  if (isMbr(old)) sector.set(old.subarray(0, FIRST_ENTRY));
  else DISK_ID.set(sector, diskId);
  const start = offset / unit;
  const sectors = Math.min(MOST_MBR_SECTORS, Math.floor(bytes / unit));
  const places = { firstChs: chsOf(start), lastChs: chsOf(start + sectors - 1) };
  encode(ENTRY, { type, start, sectors, ...places }, sector, FIRST_ENTRY);
  SIGNATURE.set(sector, BOOT_SIGNATURE);
  return sector;
}

/** `number` is that of a primary partition, from 1. */
export function mbrWithType(old: Uint8Array, number: number, type: number): Uint8Array {
  return encode(ENTRY, { type }, old.slice(), FIRST_ENTRY + (number - 1) * ENTRY_BYTES);
}

function chsOf(sector: number): Uint8Array {
  const { heads, sectors, cylinders, cylinderShift } = CHS;
  const address = Math.min(sector, cylinders * heads * sectors - 1);
  const cylinder = Math.floor(address / (heads * sectors));
  const head = Math.floor(address / sectors) % heads;
  const inTrack = (address % sectors) + 1;
  const cylinderHigh = (cylinder >>> BYTE_BITS) << cylinderShift;
  return Uint8Array.of(head, cylinderHigh | inTrack, cylinder & BYTE_MASK);
}
