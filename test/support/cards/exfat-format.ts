import type { Allocator } from "./allocator.js";
import type { Card } from "./card.js";
import { putName, sealRegion, sealSet, slotsForName, upcaseTable } from "./exfat-entries.js";
import {
  ALLOCATION,
  ATTRIBUTE,
  BOOT_SIGNATURE,
  ENTRY_TYPE,
  EXFAT_BOOT,
  EXFAT_OEM_SECTOR,
  EXFAT_REGION_SECTORS,
  FIRST_CLUSTER,
  GENERIC,
  IN_USE,
  put,
  putAll,
  rotatingSum,
  SET,
  SIGNATURE,
  SLOT,
  TIMESTAMP,
} from "./fields.js";
import { type Format, serialOf, type TreeNode } from "./format.js";
import type { CardSpec } from "./spec.js";
import { type Geometry, sequence } from "./volume.js";

const FAT_SECTOR = 32;
const UPCASE = upcaseTable();
/** The GUID of the flash parameters record, and an erase block of 4 MiB. */
const OEM_PARAMETERS = Buffer.from("467e0c0a9933214090c8fa6d389c4ba200004000", "hex");

export class ExfatFormat implements Format {
  readonly geometry: Geometry;
  private readonly spec: Required<CardSpec>;
  private readonly bitmapBytes: number;
  private readonly bitmaps: number[][] = [];
  private upcaseClusters: number[] = [];

  constructor(spec: Required<CardSpec>, offset: number) {
    const { type, sectorBytes, clusterBytes, clusters } = spec;
    this.spec = spec;
    this.bitmapBytes = Math.ceil(clusters / 8);
    const fatBytes = Math.ceil(((clusters + FIRST_CLUSTER) * 4) / sectorBytes) * sectorBytes;
    const firstFat = offset + FAT_SECTOR * sectorBytes;
    const dataOffset = firstFat + spec.fats * fatBytes;
    this.geometry = {
      type,
      offset,
      sectorBytes,
      clusterBytes,
      clusters,
      fatBytes,
      dataOffset,
      rootOffset: dataOffset,
      rootEntries: 0,
      fatOffsets: sequence(0, spec.fats).map((copy) => firstFat + copy * fatBytes),
      volumeBytes: dataOffset - offset + clusters * clusterBytes,
    };
  }

  reserve(card: Card, allocator: Allocator): void {
    for (let copy = 0; copy < this.spec.fats; copy++) {
      this.bitmaps.push(allocator.chain(allocator.take(card.clustersFor(this.bitmapBytes))));
    }
    card.bitmapClusters = this.bitmaps[0];
    this.upcaseClusters = allocator.chain(allocator.take(card.clustersFor(UPCASE.length)));
    card.writeClusters(this.upcaseClusters, UPCASE);
  }

  preamble(folder: TreeNode): Buffer {
    if (folder.parent) return Buffer.alloc(0);
    const label = Buffer.alloc(SLOT);
    label.set([ENTRY_TYPE.label, this.spec.label.length]);
    label.write(this.spec.label, 2, "utf16le");
    const bitmaps = this.bitmaps.map((clusters, copy) =>
      putAll(Buffer.alloc(SLOT), GENERIC, {
        type: ENTRY_TYPE.bitmap,
        secondaryFlags: copy,
        cluster: clusters[0],
        size: this.bitmapBytes,
      }),
    );
    const upcase = putAll(Buffer.alloc(SLOT), GENERIC, {
      type: ENTRY_TYPE.upcase,
      tableChecksum: rotatingSum(UPCASE, 32),
      cluster: this.upcaseClusters[0],
      size: UPCASE.length,
    });
    return Buffer.concat([label, ...bitmaps, upcase]);
  }

  entry({ spec, name, clusters, chained, size, deleted }: TreeNode): Buffer {
    const set = putAll(Buffer.alloc(slotsForName(name) * SLOT), SET, {
      secondaries: slotsForName(name) - 1,
      attributes: spec.folder ? ATTRIBUTE.folder : ATTRIBUTE.archive,
      created: TIMESTAMP,
      modified: TIMESTAMP,
      accessed: TIMESTAMP,
      streamType: ENTRY_TYPE.stream,
      flags: ALLOCATION.possible | (chained ? 0 : ALLOCATION.contiguous),
      cluster: clusters[0] ?? 0,
      validSize: size,
      size,
    });
    put(set, GENERIC.type, ENTRY_TYPE.file);
    putName(set, name);
    sealSet(set);
    for (let at = 0; deleted && at < set.length; at += SLOT) set[at] &= ~IN_USE;
    return set;
  }

  finish(card: Card, allocator: Allocator, root: TreeNode): void {
    const { clusters } = this.geometry;
    const bitmap = Buffer.alloc(this.bitmapBytes);
    for (let bit = 0; bit < clusters; bit++) {
      bitmap[bit >>> 3] |= allocator.used[bit + FIRST_CLUSTER] << (bit & 7);
    }
    for (const copy of this.bitmaps) card.writeClusters(copy, bitmap);
    const percentInUse = Math.floor(((clusters - allocator.freeCount) * 100) / clusters);
    const region = this.bootRegion(root, percentInUse);
    card.medium.write(card.sectorOffset(0), Buffer.concat([region, region]));
  }

  private bootRegion(root: TreeNode, percentInUse: number): Buffer {
    const { sectorBytes, clusterBytes, clusters, offset, fatBytes, dataOffset } = this.geometry;
    const region = Buffer.alloc(EXFAT_REGION_SECTORS * sectorBytes);
    region.write("\xeb\x76\x90EXFAT   ", "latin1");
    putAll(region, EXFAT_BOOT, {
      partitionOffset: offset / sectorBytes,
      sectors: this.geometry.volumeBytes / sectorBytes,
      fatSector: FAT_SECTOR,
      fatSectors: fatBytes / sectorBytes,
      heapSector: (dataOffset - offset) / sectorBytes,
      clusters,
      rootCluster: root.clusters[0],
      serial: serialOf(this.spec),
      revision: 0x100,
      sectorShift: Math.log2(sectorBytes),
      clusterShift: Math.log2(clusterBytes / sectorBytes),
      fats: this.spec.fats,
      drive: 0x80,
      percentInUse,
    });
    put(region, SIGNATURE, BOOT_SIGNATURE);
    for (let extended = 1; extended < EXFAT_OEM_SECTOR; extended++) {
      region.writeUInt16LE(BOOT_SIGNATURE, (extended + 1) * sectorBytes - 2);
    }
    region.set(OEM_PARAMETERS, EXFAT_OEM_SECTOR * sectorBytes);
    return sealRegion(region);
  }
}
