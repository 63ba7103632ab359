import { asciiBytes } from "../../base/bytes.js";
import { encode } from "../../base/layout.js";
import { BOOT_BYTES, BOOT_SIGNATURE } from "../../base/sectors.js";
import type { Region } from "../../device/region.js";
import { entriesInBytes } from "../common/entry-codec.js";
import {
  BOOT_FAT16,
  BOOT_FAT32,
  EXTENDED_SIGNATURE,
  NO_LABEL,
  USUAL_BACKUP_SECTOR,
  USUAL_ROOT_ENTRIES,
} from "./boot-layout.js";
import { CLUSTER_SECTORS, readGeometry } from "./geometry.js";
import { findTableStarts } from "./table-starts.js";

const MAX_16_BITS = 0xffff;
const MAX_32_BITS = 0xffffffff;

/** What formatters write where the card itself gives no clue. */
const USUAL = {
  jump: Uint8Array.of(0xeb, 0xfe, 0x90),
  maker: asciiBytes("MSWIN4.1"),
  fatCount: 2,
  trackSectors: 63,
  heads: 255,
  drive: 0x80,
  extendedSignature: EXTENDED_SIGNATURE.full,
  label: asciiBytes(NO_LABEL.padEnd(BOOT_FAT16.label.size)),
  signature: BOOT_SIGNATURE,
} as const;
const USUAL_FAT32 = { rootCluster: 2, fsinfoSector: 1, backupSector: USUAL_BACKUP_SECTOR } as const;

/** With no boot sector left: one for each cluster size and type that two FATs there could serve. */
export async function rebuildBootSectors(region: Region): Promise<Uint8Array[]> {
  const [first, second] = await findTableStarts(region);
  if (second === undefined || !(await areCopies(region, first, second))) return [];
  const sectorBytes = region.device.sectorSize;
  const [media] = await region.read(first, 1);
  const reservedSectors = first / sectorBytes;
  const fatSectors = (second - first) / sectorBytes;
  const sectors32 = Math.min(MAX_32_BITS, Math.floor(region.bytes / sectorBytes));
  if (!Number.isInteger(reservedSectors) || !Number.isInteger(fatSectors)) return [];

  const sectors = CLUSTER_SECTORS.flatMap((clusterSectors) => {
    const common = { ...USUAL, sectorBytes, clusterSectors, reservedSectors, media, sectors32 };
    const wide = { ...common, ...USUAL_FAT32, fatSectors32: fatSectors };
    const narrow = (fatSectors <= MAX_16_BITS ? USUAL_ROOT_ENTRIES : []).map((rootEntries) => {
      return { ...common, rootEntries, fatSectors16: fatSectors };
    });
    return [
      encode(BOOT_FAT32, wide, new Uint8Array(BOOT_BYTES)),
      ...narrow.map((fields) => encode(BOOT_FAT16, fields, new Uint8Array(BOOT_BYTES))),
    ];
  });
  return sectors.filter(nameIfFitting);
}

/** exFAT has one FAT, and file data may start like one. */
async function areCopies(region: Region, first: number, second: number): Promise<boolean> {
  const [a, b] = await Promise.all([first, second].map((at) => region.read(at, BOOT_BYTES)));
  const used = [...a.keys()].filter((at) => a[at] !== 0 || b[at] !== 0);
  return 2 * used.filter((at) => a[at] === b[at]).length > used.length;
}

/** A formatter makes a FAT about as long as its clusters need. Also fills in the type's name. */
function nameIfFitting(sector: Uint8Array): boolean {
  const geometry = readGeometry(sector);
  if (!geometry) return false;
  const { layout, type, table, fatBytes, roomForClusters } = geometry;
  layout.typeName.set(sector, asciiBytes(type.toUpperCase().padEnd(layout.typeName.size)));
  return roomForClusters < 2 * entriesInBytes(table.codec, fatBytes);
}

export function withLabel(sector: Uint8Array, label: string): Uint8Array {
  const field = readGeometry(sector)?.layout.label;
  if (field && /^[ -~]+$/.test(label)) field.set(sector, asciiBytes(label.padEnd(field.size)));
  return sector;
}
