import { asciiBytes } from "../../base/bytes.js";
import { encode } from "../../base/layout.js";
import { BOOT_BYTES, BOOT_SIGNATURE } from "../../base/sectors.js";
import type { Heap } from "../common/heap.js";
import { SLOT_BYTES } from "../common/slots.js";
import {
  BOOT_FAT16,
  BOOT_FAT32,
  EXTENDED_SIGNATURE,
  MAX_SECTORS_16,
  NO_LABEL,
  USUAL_BACKUP_SECTOR,
} from "./boot-layout.js";
import type { FatType } from "./geometry.js";

/** What formatters write where the card itself gives no clue. The jump leads to itself. */
const USUAL = {
  jump: Uint8Array.of(0xeb, 0xfe, 0x90),
  maker: asciiBytes("MSWIN4.1"),
  trackSectors: 63,
  heads: 255,
  drive: 0x80,
  extendedSignature: EXTENDED_SIGNATURE.full,
  signature: BOOT_SIGNATURE,
} as const;
const FSINFO_SECTOR = 1;

/** Offsets are in bytes, and within the volume. */
export interface FatFigures {
  readonly type: FatType;
  readonly sectorBytes: number;
  /** Where the volume starts on its disk. */
  readonly volumeOffset: number;
  readonly fatOffset: number;
  readonly fatBytes: number;
  readonly fatCount: number;
  readonly heap: Heap;
  /** FAT32 only. The others have their root folder between the FATs and the heap. */
  readonly rootCluster: number;
  readonly media: number;
  readonly serial: number;
  /** The 11 bytes of the root folder's label. */
  readonly label: Uint8Array | null;
}

export function encodeBootSector(figures: FatFigures): Uint8Array {
  const { type, sectorBytes, fatOffset, fatBytes, fatCount, heap, media, serial } = figures;
  const sectors = heap.offsetOf(heap.end) / sectorBytes;
  const reservedSectors = fatOffset / sectorBytes;
  const common = {
    ...USUAL,
    ...(type === "fat32" || sectors > MAX_SECTORS_16
      ? { sectors32: sectors }
      : { sectors16: sectors }),
    sectorBytes,
    clusterSectors: heap.clusterBytes / sectorBytes,
    reservedSectors,
    hiddenSectors: figures.volumeOffset / sectorBytes,
    fatCount,
    media,
    serial,
    label: figures.label ?? asciiBytes(NO_LABEL.padEnd(BOOT_FAT16.label.size)),
    typeName: asciiBytes(type.toUpperCase().padEnd(BOOT_FAT16.typeName.size)),
  };
  const sector = new Uint8Array(BOOT_BYTES);
  const fatSectors = fatBytes / sectorBytes;
  if (type !== "fat32") {
    const rootEntries = (heap.offset - fatOffset - fatCount * fatBytes) / SLOT_BYTES;
    return encode(BOOT_FAT16, { ...common, rootEntries, fatSectors16: fatSectors }, sector);
  }
  const hasRoomForBackup = reservedSectors > USUAL_BACKUP_SECTOR + FSINFO_SECTOR;
  const wide = {
    fatSectors32: fatSectors,
    rootCluster: figures.rootCluster,
    fsinfoSector: FSINFO_SECTOR,
    backupSector: hasRoomForBackup ? USUAL_BACKUP_SECTOR : 0,
  };
  return encode(BOOT_FAT32, { ...common, ...wide }, sector);
}
