import { asciiBytes, BYTE_BITS, roundUp, viewOf } from "../../base/bytes.js";
import { encode } from "../../base/layout.js";
import { BOOT_BYTES, BOOT_SIGNATURE } from "../../base/sectors.js";
import type { Region } from "../../device/region.js";
import { bytesForEntries, EXFAT_CODEC } from "../common/entry-codec.js";
import { FIRST_CLUSTER, Heap } from "../common/heap.js";
import { BOOT, FILE_SYSTEM_NAME, PERCENT_UNKNOWN, REGION_SECTORS } from "./boot-layout.js";
import {
  type BootRegion,
  MAX_CLUSTER_BYTES,
  namesExfat,
  readGeometry,
  sealed,
} from "./boot-region.js";
import { tableChecksum } from "./checksums.js";
import { findSystemAreas, type SystemAreas } from "./system-areas.js";
import { MAX_TABLE_BYTES } from "./upcase.js";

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

/** With both boot regions gone: the one that the FAT, the up-case table and the root bear out. */
export async function rebuildBootRegion(
  region: Region,
  signal?: AbortSignal,
): Promise<BootRegion | null> {
  const marks = await findSystemAreas(region, signal);
  if (!marks || !(await isUpcaseAsDescribed(region, marks))) return null;
  const heap = await heapOf(region, marks);
  if (!heap) return null;
  const bytes = await regionFor(region, marks, heap);
  const geometry = readGeometry(bytes);
  return geometry && { offset: null, bytes, geometry, isSealed: true };
}

/** The checksum shows that the table and the root were written together. */
async function isUpcaseAsDescribed(region: Region, marks: SystemAreas): Promise<boolean> {
  const { upcase, upcaseOffset } = marks;
  if (upcase.size > MAX_TABLE_BYTES) return false;
  return tableChecksum(await region.peek(upcaseOffset, upcase.size)) === upcase.checksum;
}

/**
 * Formatters put the root right after the up-case table. So the distance between the two, over the
 * length of the table's chain, is the size of a cluster.
 */
async function heapOf(region: Region, marks: SystemAreas): Promise<Heap | null> {
  const { bitmap, upcase, upcaseOffset, rootOffset } = marks;
  const { sectorSize } = region.device;
  const upcaseClusters = await lengthOfUpcaseChain(region, marks);
  if (upcaseClusters === null) return null;
  const clusterBytes = (rootOffset - upcaseOffset) / upcaseClusters;
  const isPossible =
    Number.isInteger(Math.log2(clusterBytes)) &&
    clusterBytes >= sectorSize &&
    clusterBytes <= MAX_CLUSTER_BYTES &&
    Math.ceil(upcase.size / clusterBytes) === upcaseClusters;
  if (!isPossible) return null;

  const offset = upcaseOffset - (upcase.first - FIRST_CLUSTER) * clusterBytes;
  const room = Math.floor((region.bytes - offset) / clusterBytes);
  const mapped = bitmap.size * BYTE_BITS;
  // Only the bitmap's last byte may have bits to spare. With more, the volume has been cut short.
  if (room <= mapped - BYTE_BITS || offset < 0) return null;
  return new Heap(offset, clusterBytes, Math.min(room, mapped));
}

/** Null unless the chain is in one piece. */
async function lengthOfUpcaseChain(region: Region, marks: SystemAreas): Promise<number | null> {
  const { fatOffset, upcase } = marks;
  const longest = Math.ceil(upcase.size / BOOT_BYTES);
  const start = fatOffset + bytesForEntries(EXFAT_CODEC, upcase.first);
  const links = viewOf(await region.peek(start, bytesForEntries(EXFAT_CODEC, longest)));
  for (let count = 1; count <= longest; count++) {
    const link = links.getUint32(bytesForEntries(EXFAT_CODEC, count - 1), true);
    if (link === EXFAT_CODEC.lowestEnd) return count;
    if (link !== upcase.first + count) break;
  }
  return null;
}

async function regionFor(region: Region, marks: SystemAreas, heap: Heap): Promise<Uint8Array> {
  const { sectorSize } = region.device;
  const remains = await region.peek(0, BOOT_BYTES);
  const bytes = new Uint8Array(REGION_SECTORS * sectorSize);
  const fields = {
    ...USUAL,
    partitionSector: region.offset / sectorSize,
    sectors: heap.offsetOf(heap.end) / sectorSize,
    fatSector: marks.fatOffset / sectorSize,
    fatSectors: roundUp(bytesForEntries(EXFAT_CODEC, heap.end), sectorSize) / sectorSize,
    heapSector: heap.offsetOf(FIRST_CLUSTER) / sectorSize,
    clusters: heap.end - FIRST_CLUSTER,
    rootCluster: heap.clusterAt(marks.rootOffset),
    serial: namesExfat(remains) ? BOOT.serial.get(remains) : 0,
    sectorShift: Math.log2(sectorSize),
    clusterShift: Math.log2(heap.clusterBytes / sectorSize),
  };
  encode(BOOT, fields, bytes);
  for (let sector = 1; sector <= EXTENDED_SECTORS; sector++) {
    BOOT.signature.set(bytes.subarray((sector + 1) * sectorSize - BOOT_BYTES), BOOT_SIGNATURE);
  }
  return sealed(bytes);
}
