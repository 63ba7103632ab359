import { checksumSector } from "./exfat-entries.js";
import {
  BOOT_SIGNATURE,
  BPB,
  EXFAT_BOOT,
  EXFAT_REGION_SECTORS,
  extendedBpb,
  FIRST_CLUSTER,
  get,
  MBR,
  SIGNATURE,
  SLOT,
  VOLUME_FLAG,
} from "./fields.js";
import { type Medium, sameBytes } from "./medium.js";
import { type CardType, ENTRY_BITS, type Geometry, sequence } from "./volume.js";

const SECTOR_SIZES = [512, 1024, 2048, 4096];
const MOST_FAT12_CLUSTERS = 4084;
const MIRRORING_OFF = 0x80;

export interface Boot {
  readonly geometry: Geometry;
  /** 0 for a fixed root folder. */
  readonly rootCluster: number;
  readonly activeFat: number;
  readonly dirty: boolean;
}

/** Reads the main boot sector of a bare volume or of the first MBR partition, never a backup. */
export function findBoot(medium: Medium, offset?: number): Boot | null {
  if (offset !== undefined) return readBoot(medium, offset);
  const first = medium.read(0, 512);
  const start = get(first, SIGNATURE) === BOOT_SIGNATURE ? get(first, MBR.start) : 0;
  for (const sectorBytes of [0, ...SECTOR_SIZES]) {
    const boot = readBoot(medium, start * sectorBytes);
    if (boot) return boot;
  }
  return null;
}

function readBoot(medium: Medium, offset: number): Boot | null {
  const sector = medium.read(offset, 512);
  const isExfat = sector.includes("EXFAT   ");
  return isExfat ? readExfatBoot(medium, sector, offset) : readFatBoot(sector, offset);
}

function readFatBoot(boot: Buffer, offset: number): Boot | null {
  const sectorBytes = get(boot, BPB.sectorBytes);
  const clusterBytes = sectorBytes * get(boot, BPB.clusterSectors);
  const wide = get(boot, BPB.fatSectors16) === 0;
  const fats = get(boot, BPB.fats);
  const fatBytes = sectorBytes * get(boot, wide ? BPB.fatSectors32 : BPB.fatSectors16);
  const firstFat = offset + sectorBytes * get(boot, BPB.reservedSectors);
  const rootOffset = firstFat + fats * fatBytes;
  const rootEntries = get(boot, BPB.rootEntries);
  const dataOffset = rootOffset + Math.ceil((rootEntries * SLOT) / sectorBytes) * sectorBytes;
  const volumeBytes = sectorBytes * (get(boot, BPB.sectors16) || get(boot, BPB.sectors32));
  const room = Math.floor((offset + volumeBytes - dataOffset) / clusterBytes);
  const sized = SECTOR_SIZES.includes(sectorBytes) && Number.isInteger(Math.log2(clusterBytes));
  if (!sized || fats === 0 || fatBytes === 0 || firstFat === offset || room < 1) return null;

  const narrow: CardType = room > MOST_FAT12_CLUSTERS ? "fat16" : "fat12";
  const type = wide ? "fat32" : narrow;
  const clusters = Math.min(room, Math.floor((fatBytes * 8) / ENTRY_BITS[type]) - FIRST_CLUSTER);
  const fatOffsets = sequence(0, fats).map((copy) => firstFat + copy * fatBytes);
  const flags = wide ? get(boot, BPB.mirrorFlags) : 0;
  return {
    geometry: {
      type,
      offset,
      volumeBytes,
      sectorBytes,
      clusterBytes,
      clusters,
      fatOffsets,
      fatBytes,
      rootOffset,
      rootEntries,
      dataOffset,
    },
    rootCluster: wide ? get(boot, BPB.rootCluster) : 0,
    activeFat: flags & MIRRORING_OFF ? Math.min(flags & 0x0f, fats - 1) : 0,
    dirty: (get(boot, extendedBpb(wide).dirty) & 1) !== 0,
  };
}

function readExfatBoot(medium: Medium, boot: Buffer, offset: number): Boot | null {
  const sectorBytes = 2 ** get(boot, EXFAT_BOOT.sectorShift);
  if (!SECTOR_SIZES.includes(sectorBytes)) return null;
  const region = medium.read(offset, EXFAT_REGION_SECTORS * sectorBytes);
  if (!sameBytes(region.subarray(-sectorBytes), checksumSector(region))) return null;
  const dataOffset = offset + sectorBytes * get(boot, EXFAT_BOOT.heapSector);
  return {
    geometry: {
      type: "exfat",
      offset,
      sectorBytes,
      dataOffset,
      volumeBytes: sectorBytes * get(boot, EXFAT_BOOT.sectors),
      clusterBytes: sectorBytes * 2 ** get(boot, EXFAT_BOOT.clusterShift),
      clusters: get(boot, EXFAT_BOOT.clusters),
      fatOffsets: [offset + sectorBytes * get(boot, EXFAT_BOOT.fatSector)],
      fatBytes: sectorBytes * get(boot, EXFAT_BOOT.fatSectors),
      rootOffset: dataOffset,
      rootEntries: 0,
    },
    rootCluster: get(boot, EXFAT_BOOT.rootCluster),
    activeFat: 0,
    dirty: (get(boot, EXFAT_BOOT.flags) & VOLUME_FLAG.dirty) !== 0,
  };
}
