import { hasAscii, MIB, sameBytes } from "../../base/bytes.js";
import { decode } from "../../base/layout.js";
import { BOOT_BYTES, BOOT_SIGNATURE, SECTOR_SIZES } from "../../base/sectors.js";
import type { CardReader } from "../common/card-reader.js";
import { bytesForEntries, EXFAT_CODEC } from "../common/entry-codec.js";
import { Heap } from "../common/heap.js";
import { BOOT, FILE_SYSTEM_NAME, REGION_SECTORS } from "./boot-layout.js";
import { bootChecksum } from "./checksums.js";

export const MAX_CLUSTER_BYTES: number = 32 * MIB;
/** TexFAT has two. */
const MAX_FATS = 2;

export interface Geometry {
  readonly sectorBytes: number;
  readonly volumeBytes: number;
  readonly fatOffset: number;
  readonly fatBytes: number;
  readonly fatCount: number;
  readonly rootCluster: number;
  readonly heap: Heap;
}

/** A copy of the boot region whose first sector describes a possible volume. */
export interface BootRegion {
  /** Null if it was rebuilt, and is not on the card. */
  readonly offset: number | null;
  readonly bytes: Uint8Array;
  readonly geometry: Geometry;
  /** Its checksum is right. */
  readonly isSealed: boolean;
}

export function namesExfat(sector: Uint8Array): boolean {
  return hasAscii(sector, BOOT.name.offset, FILE_SYSTEM_NAME);
}

export function readGeometry(sector: Uint8Array): Geometry | null {
  if (!namesExfat(sector)) return null;
  const boot = decode(BOOT, sector);
  const sectorBytes = 2 ** boot.sectorShift;
  const heap = new Heap(
    boot.heapSector * sectorBytes,
    sectorBytes * 2 ** boot.clusterShift,
    boot.clusters,
  );
  const geometry = {
    sectorBytes,
    volumeBytes: boot.sectors * sectorBytes,
    fatOffset: boot.fatSector * sectorBytes,
    fatBytes: boot.fatSectors * sectorBytes,
    fatCount: boot.fatCount,
    rootCluster: boot.rootCluster,
    heap,
  };
  const isPossible =
    SECTOR_SIZES.includes(sectorBytes) &&
    heap.clusterBytes <= MAX_CLUSTER_BYTES &&
    boot.fatCount > 0 &&
    boot.fatCount <= MAX_FATS &&
    boot.fatSector >= 2 * REGION_SECTORS &&
    geometry.fatBytes >= bytesForEntries(EXFAT_CODEC, heap.end) &&
    boot.heapSector >= boot.fatSector + boot.fatCount * boot.fatSectors &&
    heap.offsetOf(heap.end) <= geometry.volumeBytes &&
    heap.has(boot.rootCluster);
  return isPossible ? geometry : null;
}

export function sameGeometry(a: Geometry, b: Geometry): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** The same region with its signature and checksum put right. */
export function sealed(region: Uint8Array): Uint8Array {
  const bytes = region.slice();
  const checksumAt = bytes.length - bytes.length / REGION_SECTORS;
  BOOT.signature.set(bytes, BOOT_SIGNATURE);
  new Uint32Array(bytes.buffer, checksumAt).fill(bootChecksum(bytes.subarray(0, checksumAt)));
  return bytes;
}

/** Reads each part of the two boot regions once, whatever sector size is tried. */
export class BootArea {
  private bytes = new Uint8Array(0);

  constructor(private readonly reader: CardReader) {}

  /** Both regions, main first. What cannot be read is zeros. */
  async regions(sectorBytes: number): Promise<[Uint8Array, Uint8Array]> {
    const length = REGION_SECTORS * sectorBytes;
    const bytes = await this.upTo(2 * length);
    return [bytes.subarray(0, length), bytes.subarray(length, 2 * length)];
  }

  async main(): Promise<BootRegion | null> {
    const geometry = readGeometry(await this.upTo(BOOT_BYTES));
    return geometry && toRegion(0, (await this.regions(geometry.sectorBytes))[0], geometry);
  }

  /** Looks first where `main` says, unless there is none. */
  async backup(main: BootRegion | null): Promise<BootRegion | null> {
    const stated = main ? [main.geometry.sectorBytes] : [];
    for (const sectorBytes of main?.isSealed ? stated : [...stated, ...SECTOR_SIZES]) {
      const [, bytes] = await this.regions(sectorBytes);
      const geometry = readGeometry(bytes);
      if (geometry?.sectorBytes === sectorBytes) return toRegion(bytes.length, bytes, geometry);
    }
    return null;
  }

  private async upTo(length: number): Promise<Uint8Array> {
    const known = this.bytes;
    if (known.length >= length) return known;
    this.bytes = new Uint8Array(length);
    this.bytes.set(known);
    await this.reader.readInto(known.length, this.bytes.subarray(known.length), "the boot area");
    return this.bytes;
  }
}

export function rebuiltRegion(bytes: Uint8Array): BootRegion {
  return toRegion(null, bytes, readGeometry(bytes) as Geometry);
}

function toRegion(offset: number | null, bytes: Uint8Array, geometry: Geometry): BootRegion {
  return { offset, bytes, geometry, isSealed: sameBytes(sealed(bytes), bytes) };
}
