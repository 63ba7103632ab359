import { asciiBytes, roundUp } from "../../base/bytes.js";
import { encode } from "../../base/layout.js";
import { BOOT_BYTES, BOOT_SIGNATURE } from "../../base/sectors.js";
import { bytesForEntries, EXFAT_CODEC } from "../common/entry-codec.js";
import type { Heap } from "../common/heap.js";
import { BOOT, FILE_SYSTEM_NAME, PERCENT_UNKNOWN, REGION_SECTORS } from "./boot-layout.js";
import { sealed } from "./boot-region.js";

const HALT = 0xf4;
/** They follow the boot sector, and each ends in the boot signature. */
const EXTENDED_SECTORS = 8;

/** What the specification asks for where the card itself gives no clue. */
const USUAL = {
  jump: Uint8Array.of(0xeb, 0x76, 0x90),
  name: asciiBytes(FILE_SYSTEM_NAME),
  revision: 0x0100,
  fatCount: 1,
  drive: 0x80,
  percentInUse: PERCENT_UNKNOWN,
  code: new Uint8Array(BOOT.code.size).fill(HALT),
} as const;

/** Offsets are in bytes, and within the volume. */
export interface ExfatFigures {
  readonly sectorBytes: number;
  /** Where the volume starts on its disk. */
  readonly volumeOffset: number;
  readonly fatOffset: number;
  readonly heap: Heap;
  readonly rootCluster: number;
  readonly serial: number;
}

export function encodeBootRegion(figures: ExfatFigures): Uint8Array {
  const { sectorBytes, heap, rootCluster, serial } = figures;
  const fields = {
    ...USUAL,
    partitionSector: figures.volumeOffset / sectorBytes,
    sectors: heap.offsetOf(heap.end) / sectorBytes,
    fatSector: figures.fatOffset / sectorBytes,
    fatSectors: roundUp(bytesForEntries(EXFAT_CODEC, heap.end), sectorBytes) / sectorBytes,
    heapSector: heap.offset / sectorBytes,
    clusters: heap.clusterCount,
    rootCluster,
    serial,
    sectorShift: Math.log2(sectorBytes),
    clusterShift: Math.log2(heap.clusterBytes / sectorBytes),
  };
  return bootRegionAround(encode(BOOT, fields, new Uint8Array(BOOT_BYTES)), sectorBytes);
}

/** A whole boot region, of which only the first sector is known. */
export function bootRegionAround(bootSector: Uint8Array, sectorBytes: number): Uint8Array {
  const bytes = new Uint8Array(REGION_SECTORS * sectorBytes);
  bytes.set(bootSector);
  for (let sector = 1; sector <= EXTENDED_SECTORS; sector++) {
    BOOT.signature.set(bytes.subarray((sector + 1) * sectorBytes - BOOT_BYTES), BOOT_SIGNATURE);
  }
  return sealed(bytes);
}
