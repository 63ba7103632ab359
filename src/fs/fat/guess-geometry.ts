import { hasAscii, viewOf } from "../../base/bytes.js";
import { decode, encode } from "../../base/layout.js";
import { BOOT_BYTES, SECTOR_SIZES } from "../../base/sectors.js";
import type { Region } from "../../device/region.js";
import { BOOT_FAT16, BOOT_FAT32, MAX_SECTORS_16, USUAL_ROOT_ENTRIES } from "./boot-layout.js";
import { FatFolders } from "./folders.js";
import { type BootFields, CLUSTER_SECTORS, type Geometry, readGeometry } from "./geometry.js";
import { startsLikeATable } from "./table-header.js";
import { findTableStarts } from "./table-starts.js";

const USUAL_ROOT_CLUSTER = 2;

/** Whether the sector calls itself FAT, whatever its figures say. */
export function claimsToBeFat(sector: Uint8Array): boolean {
  return [BOOT_FAT16, BOOT_FAT32].some(({ typeName }) => hasAscii(sector, typeName.offset, "FAT"));
}

/**
 * For a boot sector with no backup to go by: the sectors that differ from it in one field, and that
 * have a FAT starting wherever they say that one does.
 */
export async function guessBootSectors(region: Region, sector: Uint8Array): Promise<Uint8Array[]> {
  const boot = decode(BOOT_FAT32, sector);
  const guesses: Uint8Array[] = [];
  for (const change of oneFieldChanges(boot, await findTableStarts(region), region.bytes)) {
    const guess = encode(BOOT_FAT32, change, sector.slice(0, BOOT_BYTES));
    const geometry = readGeometry(guess);
    if (geometry && (await fitsRegion(region, geometry))) guesses.push(guess);
  }
  return guesses;
}

function oneFieldChanges(
  boot: BootFields,
  [first, second]: number[],
  bytes: number,
): Partial<BootFields>[] {
  const sectors = (length: number): number => Math.floor(length / (boot.sectorBytes || BOOT_BYTES));
  const total = sectors(bytes);
  const isFat32 = boot.rootEntries === 0;
  const changes: Partial<BootFields>[] = [
    ...SECTOR_SIZES.map((sectorBytes) => ({ sectorBytes })),
    ...CLUSTER_SECTORS.map((clusterSectors) => ({ clusterSectors })),
    ...[...USUAL_ROOT_ENTRIES, 0].map((rootEntries) => ({ rootEntries })),
    { fatCount: 2 },
    { fatCount: 1 },
  ];
  if (first) changes.push({ reservedSectors: sectors(first) });
  if (second) {
    changes.push({ [isFat32 ? "fatSectors32" : "fatSectors16"]: sectors(second - first) });
  }
  if (isFat32) changes.push({ fatSectors16: 0 }, { rootCluster: USUAL_ROOT_CLUSTER });
  // A volume that claims more than there is may really be cut short, so that is never guessed away.
  if ((boot.sectors16 || boot.sectors32) < total) {
    changes.push(
      total > MAX_SECTORS_16 || isFat32 ? { sectors16: 0, sectors32: total } : { sectors16: total },
    );
  }
  return changes.filter((change) =>
    Object.entries(change).some(([name, value]) => boot[name as keyof BootFields] !== value),
  );
}

async function fitsRegion(region: Region, geometry: Geometry): Promise<boolean> {
  if (geometry.volumeBytes > region.bytes) return false;
  for (const offset of geometry.table.copies) {
    if (!startsLikeATable(viewOf(await region.peek(offset, BOOT_BYTES)))) return false;
  }
  return true;
}

/** A quick test before a full check, which would take a photo in the root's place for entries. */
export async function hasPlausibleRoot(
  region: Region,
  { root, heap, type }: Geometry,
): Promise<boolean> {
  const offset = typeof root === "number" ? heap.offsetOf(root) : root.offset;
  const start = await region.peek(offset, BOOT_BYTES);
  return new FatFolders(heap, type === "fat32", undefined).classify(start) !== "data";
}
