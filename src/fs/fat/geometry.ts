import type { Extent } from "../../base/extents.js";
import { type Decoded, decode } from "../../base/layout.js";
import { SECTOR_SIZES } from "../../base/sectors.js";
import {
  type EntryCodec,
  entriesInBytes,
  FAT12_CODEC,
  FAT16_CODEC,
  FAT32_CODEC,
} from "../common/entry-codec.js";
import { FIRST_CLUSTER, Heap } from "../common/heap.js";
import { SLOT_BYTES } from "../common/slots.js";
import type { TablePlace } from "../common/table-scan.js";
import { BOOT_FAT16, BOOT_FAT32, MIRRORING } from "./boot-layout.js";

export type FatType = "fat12" | "fat16" | "fat32";
export type BootFields = Decoded<typeof BOOT_FAT32>;

export const CLUSTER_SECTORS = [1, 2, 4, 8, 16, 32, 64, 128];
export const FEWEST_FAT32_CLUSTERS = 65_525;
const MAX_FATS = 4;
export const MOST_CLUSTERS: Readonly<Record<FatType, number>> = {
  fat12: 4084,
  fat16: FEWEST_FAT32_CLUSTERS - 1,
  fat32: FAT32_CODEC.bad - FIRST_CLUSTER,
};
/** Systems disagree on this many counts after FAT12's highest. */
const DISPUTED_COUNTS = 2;
export const CODECS: Record<FatType, EntryCodec> = {
  fat12: FAT12_CODEC,
  fat16: FAT16_CODEC,
  fat32: FAT32_CODEC,
};

/** Where everything on a FAT volume is, according to one boot sector. */
export interface Geometry {
  readonly type: FatType;
  readonly layout: typeof BOOT_FAT16 | typeof BOOT_FAT32;
  readonly sectorBytes: number;
  readonly volumeBytes: number;
  readonly media: number;
  readonly fatBytes: number;
  /** Every copy. With mirroring off, `table` has only the one in use. */
  readonly fatOffsets: readonly number[];
  readonly table: TablePlace;
  /** Its first cluster, or where it is fixed. */
  readonly root: number | Extent;
  readonly heap: Heap;
  /** More than the heap has, if the FAT is too small to list them all. */
  readonly roomForClusters: number;
  /** Offsets. Null for a structure that the volume does not have. */
  readonly fsinfo: number | null;
  readonly backupBoot: number | null;
  readonly backupFsinfo: number | null;
}

/** Null if the sector describes no possible volume. */
export function readGeometry(sector: Uint8Array): Geometry | null {
  const boot = decode(BOOT_FAT32, sector);
  const { sectorBytes, clusterSectors, reservedSectors, fatCount, rootEntries } = boot;
  // As Linux and Windows decide it, whatever the number of clusters.
  const isFat32 = boot.fatSectors16 === 0;
  const fatBytes = (isFat32 ? boot.fatSectors32 : boot.fatSectors16) * sectorBytes;
  const isPossible =
    SECTOR_SIZES.includes(sectorBytes) &&
    CLUSTER_SECTORS.includes(clusterSectors) &&
    reservedSectors > 0 &&
    fatCount > 0 &&
    fatCount <= MAX_FATS &&
    fatBytes > 0 &&
    isFat32 === (rootEntries === 0);
  if (!isPossible) return null;

  const volumeBytes = (boot.sectors16 || boot.sectors32) * sectorBytes;
  const fatOffsets = Array.from(
    { length: fatCount },
    (_, copy) => reservedSectors * sectorBytes + copy * fatBytes,
  );
  const fixedRoot = {
    offset: fatOffsets[0] + fatCount * fatBytes,
    bytes: rootEntries * SLOT_BYTES,
  };
  const heapOffset = fixedRoot.offset + Math.ceil(fixedRoot.bytes / sectorBytes) * sectorBytes;
  const clusterBytes = clusterSectors * sectorBytes;
  const roomForClusters = Math.floor((volumeBytes - heapOffset) / clusterBytes);
  if (roomForClusters < 1) return null;

  const type = isFat32 ? "fat32" : narrowType(roomForClusters, fatBytes);
  const codec = CODECS[type];
  const listable = Math.min(entriesInBytes(codec, fatBytes), codec.bad) - FIRST_CLUSTER;
  const heap = new Heap(heapOffset, clusterBytes, Math.min(roomForClusters, listable));
  if (isFat32 && !heap.has(boot.rootCluster)) return null;
  return {
    type,
    layout: isFat32 ? BOOT_FAT32 : BOOT_FAT16,
    sectorBytes,
    volumeBytes,
    media: boot.media,
    fatBytes,
    fatOffsets,
    table: { codec, copies: isFat32 ? copiesInUse(boot, fatOffsets) : fatOffsets, end: heap.end },
    root: isFat32 ? boot.rootCluster : fixedRoot,
    heap,
    roomForClusters,
    ...(isFat32
      ? reservedStructures(boot)
      : { fsinfo: null, backupBoot: null, backupFsinfo: null }),
  };
}

/** Whether two boot sectors put everything in the same place. */
export function sameGeometry(a: Geometry, b: Geometry): boolean {
  const places = ({
    sectorBytes,
    volumeBytes,
    fatOffsets,
    table,
    root,
    heap,
    fsinfo,
  }: Geometry): string =>
    JSON.stringify([sectorBytes, volumeBytes, fatOffsets, table.copies, root, heap, fsinfo]);
  return places(a) === places(b);
}

function narrowType(clusters: number, fatBytes: number): FatType {
  if (clusters <= MOST_CLUSTERS.fat12) return "fat12";
  const fitsFat16 = entriesInBytes(FAT16_CODEC, fatBytes) >= clusters + FIRST_CLUSTER;
  return clusters <= MOST_CLUSTERS.fat12 + DISPUTED_COUNTS && !fitsFat16 ? "fat12" : "fat16";
}

function copiesInUse({ mirroring }: BootFields, offsets: readonly number[]): readonly number[] {
  const active = offsets[mirroring & MIRRORING.activeCopy];
  return mirroring & MIRRORING.off && active !== undefined ? [active] : offsets;
}

/** A pointer outside the reserved sectors means none: following it would write into the FAT. */
function reservedStructures(
  boot: BootFields,
): Pick<Geometry, "fsinfo" | "backupBoot" | "backupFsinfo"> {
  const { fsinfoSector, backupSector, reservedSectors, sectorBytes } = boot;
  const offsetOf = (sector: number): number | null =>
    sector > 0 && sector < reservedSectors ? sector * sectorBytes : null;
  const fsinfo = offsetOf(fsinfoSector);
  const backupBoot = backupSector === fsinfoSector ? null : offsetOf(backupSector);
  return {
    fsinfo,
    backupBoot,
    backupFsinfo: fsinfo && backupBoot && offsetOf(backupSector + fsinfoSector),
  };
}
