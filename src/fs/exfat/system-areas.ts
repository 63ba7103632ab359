import { isFilledWith, MIB, sameBytes } from "../../base/bytes.js";
import { throwIfCancelled } from "../../base/card-error.js";
import { decode } from "../../base/layout.js";
import { BOOT_BYTES, SECTOR_SIZES } from "../../base/sectors.js";
import type { Region } from "../../device/region.js";
import { SLOT_BYTES } from "../common/slots.js";
import { REGION_SECTORS } from "./boot-layout.js";
import { namesExfat } from "./boot-region.js";
import { TABLE, TYPE } from "./entry-layout.js";

/** SDXC cards of up to 512 GB start their FAT as far as 32 MiB into the volume. */
const FAT_WITHIN = 33 * MIB;
/** Room for the FAT, the padding after it and three of the largest clusters. */
const ROOT_WITHIN = 256 * MIB;
const FAT_START = Uint8Array.of(0xf8, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff);
/** Every up-case table maps the first characters to themselves. */
const UPCASE_START = new Uint8Array(Uint16Array.from({ length: 32 }, (_, unit) => unit).buffer);
const OWN_BOOT_OFFSETS = [0, ...SECTOR_SIZES.map((size) => size * REGION_SECTORS)];

interface RootTable {
  readonly first: number;
  readonly size: number;
  readonly checksum: number;
}

/** What a formatter writes after the boot regions, found by its looks alone. */
export interface SystemAreas {
  readonly fatOffset: number;
  readonly upcaseOffset: number;
  readonly rootOffset: number;
  /** As the root describes them. */
  readonly bitmap: RootTable;
  readonly upcase: RootTable;
}

/** Reads on past the first megabytes only where something starts like an exFAT's FAT. */
export async function findSystemAreas(
  region: Region,
  signal?: AbortSignal,
): Promise<SystemAreas | null> {
  let fatOffset: number | null = null;
  let upcaseOffset: number | null = null;
  const chunk = new Uint8Array(MIB);
  const end = (): number =>
    Math.min(region.bytes, fatOffset === null ? FAT_WITHIN : fatOffset + ROOT_WITHIN);
  for (let start = 0; start < end(); start += chunk.length) {
    throwIfCancelled(signal);
    await region.readAround(start, chunk.fill(0));
    for (let at = 0; at < chunk.length; at += BOOT_BYTES) {
      const offset = start + at;
      const sector = chunk.subarray(at, at + BOOT_BYTES);
      // What follows another boot sector belongs to that volume: a partition, or an image in a
      // file.
      if (namesExfat(sector) && !OWN_BOOT_OFFSETS.includes(offset)) return null;
      if (fatOffset === null) {
        if (startsWith(sector, FAT_START)) fatOffset = offset;
      } else if (startsWith(sector, UPCASE_START)) {
        upcaseOffset = offset;
      } else if (upcaseOffset !== null) {
        const bitmap = tableIn(sector, TYPE.bitmap);
        const upcase = tableIn(sector, TYPE.upcase);
        if (bitmap && upcase) {
          return { fatOffset, upcaseOffset, rootOffset: offset, bitmap, upcase };
        }
      }
    }
  }
  return null;
}

function startsWith(sector: Uint8Array, start: Uint8Array): boolean {
  return sameBytes(sector.subarray(0, start.length), start);
}

function tableIn(sector: Uint8Array, type: number): RootTable | null {
  const { checksum, first } = TABLE;
  for (let at = 0; at < sector.length; at += SLOT_BYTES) {
    if (sector[at] !== type) continue;
    const slot = sector.subarray(at, at + SLOT_BYTES);
    const reserved = slot.subarray(checksum.offset + checksum.size, first.offset);
    if (isFilledWith(reserved, 0)) return decode(TABLE, slot);
  }
  return null;
}
