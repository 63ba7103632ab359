import type { Allocator } from "./allocator.js";
import type { Card } from "./card.js";
import { longNameSlots, needsLongName, shortEntry, shortNameOf } from "./fat-entries.js";
import {
  ATTRIBUTE,
  BACKUP_BOOT_SECTOR,
  BACKUP_FSINFO_SECTOR,
  BOOT_SIGNATURE,
  BPB,
  DELETED,
  extendedBpb,
  FIRST_CLUSTER,
  FSINFO,
  FSINFO_SECTOR,
  MEDIA_BYTE,
  put,
  putAll,
  SHORT_NAME_BYTES,
  SIGNATURE,
  SLOT,
  UNKNOWN,
} from "./fields.js";
import { type Format, serialOf, type TreeNode } from "./format.js";
import type { CardSpec } from "./spec.js";
import { ENTRY_BITS, type Geometry, sequence } from "./volume.js";

export class FatFormat implements Format {
  readonly geometry: Geometry;
  private readonly spec: Required<CardSpec>;
  private readonly wide: boolean;

  constructor(spec: Required<CardSpec>, offset: number) {
    const { type, sectorBytes, clusterBytes, clusters } = spec;
    this.spec = spec;
    this.wide = type === "fat32";
    const tableBytes = ((clusters + FIRST_CLUSTER) * ENTRY_BITS[type]) / 8;
    const fatBytes = Math.ceil(tableBytes / sectorBytes) * sectorBytes;
    const firstFat = offset + spec.reservedSectors * sectorBytes;
    const rootOffset = firstFat + spec.fats * fatBytes;
    const rootEntries = this.wide ? 0 : spec.rootEntries;
    const dataOffset = rootOffset + rootEntries * SLOT;
    this.geometry = {
      type,
      offset,
      sectorBytes,
      clusterBytes,
      clusters,
      fatBytes,
      rootOffset,
      rootEntries,
      dataOffset,
      fatOffsets: sequence(0, spec.fats).map((copy) => firstFat + copy * fatBytes),
      volumeBytes: dataOffset - offset + clusters * clusterBytes,
    };
  }

  reserve(): void {
    // FAT keeps nothing of its own in the data area.
  }

  preamble(folder: TreeNode): Buffer {
    const { label } = this.spec;
    if (!folder.parent) return label ? shortEntry(label, ATTRIBUTE.label, 0, 0) : Buffer.alloc(0);
    const parentCluster = folder.parent.parent ? folder.parent.clusters[0] : 0;
    return Buffer.concat([
      shortEntry(".", ATTRIBUTE.folder, folder.clusters[0] ?? 0, 0),
      shortEntry("..", ATTRIBUTE.folder, parentCluster, 0),
    ]);
  }

  entry({ spec, name, position, clusters, size, deleted }: TreeNode): Buffer {
    const short = shortEntry(
      spec.shortName ?? shortNameOf(name, position),
      spec.folder ? ATTRIBUTE.folder : ATTRIBUTE.archive,
      clusters[0] ?? 0,
      spec.folder ? 0 : size,
    );
    const isLong = spec.shortName === undefined && needsLongName(name);
    const slots = isLong ? Buffer.concat([longNameSlots(name, short), short]) : short;
    for (let at = 0; deleted && at < slots.length; at += SLOT) slots[at] = DELETED;
    return slots;
  }

  finish(card: Card, allocator: Allocator, root: TreeNode): void {
    const boot = this.bootSector(root);
    card.medium.write(card.sectorOffset(0), boot);
    if (!this.wide) return;
    const firstFree = allocator.used.indexOf(0);
    const fsinfo = putAll(Buffer.alloc(this.spec.sectorBytes), FSINFO, {
      lead: 0x41615252,
      middle: 0x61417272,
      free: allocator.freeCount,
      next: firstFree < 0 ? UNKNOWN : firstFree,
      trail: 0xaa550000,
    });
    card.medium.write(card.sectorOffset(FSINFO_SECTOR), fsinfo);
    if (!this.hasBackup) return;
    card.medium.write(card.sectorOffset(BACKUP_BOOT_SECTOR), boot);
    card.medium.write(card.sectorOffset(BACKUP_FSINFO_SECTOR), fsinfo);
  }

  private get hasBackup(): boolean {
    return this.spec.reservedSectors > BACKUP_FSINFO_SECTOR;
  }

  private bootSector(root: TreeNode): Buffer {
    const { spec, wide } = this;
    const { sectorBytes, clusterBytes, rootEntries, offset, fatBytes, volumeBytes } = this.geometry;
    const sectors = volumeBytes / sectorBytes;
    const boot = Buffer.alloc(sectorBytes);
    boot.write("\xeb\x58\x90MSWIN4.1", "latin1");
    putAll(boot, BPB, {
      sectorBytes,
      clusterSectors: clusterBytes / sectorBytes,
      reservedSectors: spec.reservedSectors,
      fats: spec.fats,
      rootEntries,
      media: MEDIA_BYTE,
      trackSectors: 63,
      heads: 255,
      hiddenSectors: offset / sectorBytes,
    });
    put(boot, wide || sectors > 0xffff ? BPB.sectors32 : BPB.sectors16, sectors);
    put(boot, wide ? BPB.fatSectors32 : BPB.fatSectors16, fatBytes / sectorBytes);
    if (wide) {
      putAll(boot, BPB, {
        rootCluster: root.clusters[0],
        fsinfoSector: FSINFO_SECTOR,
        backupSector: this.hasBackup ? BACKUP_BOOT_SECTOR : 0,
      });
    }
    const extended = extendedBpb(wide);
    putAll(boot, extended, { drive: 0x80, signature: 0x29, serial: serialOf(spec) });
    boot.write((spec.label || "NO NAME").padEnd(SHORT_NAME_BYTES), extended.label[0], "latin1");
    boot.write(spec.type.toUpperCase().padEnd(8), extended.typeName[0], "latin1");
    put(boot, SIGNATURE, BOOT_SIGNATURE);
    return boot;
  }
}
