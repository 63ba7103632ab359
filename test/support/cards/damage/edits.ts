import type { Card, Fate, TrueFile } from "../card.js";
import { sealRegion } from "../exfat-entries.js";
import {
  BACKUP_BOOT_SECTOR,
  BACKUP_FSINFO_SECTOR,
  DELETED,
  EXFAT_BOOT,
  EXFAT_REGION_SECTORS,
  extendedBpb,
  type Field,
  FSINFO,
  FSINFO_SECTOR,
  IN_USE,
  SLOT,
  VOLUME_FLAG,
} from "../fields.js";
import { ENTRY_BITS } from "../volume.js";

export function middleOf(file: TrueFile): number {
  return file.clusters[file.clusters.length >> 1];
}

export function setDirty(card: Card): void {
  const { type, offset } = card.geometry;
  if (card.isExfat) card.put(offset, EXFAT_BOOT.flags, VOLUME_FLAG.dirty);
  else card.put(offset, extendedBpb(type === "fat32").dirty, 1);
}

export function setFsinfo(card: Card, field: Field, value: number): void {
  card.put(card.sectorOffset(FSINFO_SECTOR), field, value);
}

/** Keeps FAT32's free counts right, for a change that is not meant to be damage. */
export function recount(card: Card): void {
  if (card.geometry.type !== "fat32") return;
  for (const sector of [FSINFO_SECTOR, BACKUP_FSINFO_SECTOR]) {
    card.put(card.sectorOffset(sector), FSINFO.free, card.freeClusters().length);
  }
}

/** Sets a FAT boot sector's field, in the backup too. */
export function setBootField(card: Card, field: Field, value: number): void {
  const sectors = card.geometry.type === "fat32" ? [0, BACKUP_BOOT_SECTOR] : [0];
  for (const sector of sectors) card.put(card.sectorOffset(sector), field, value);
}

/** Edits an exFAT boot region, 0 being the main one, and makes its checksum right. */
export function editRegion(card: Card, copy: number, edit: (region: Buffer) => void): void {
  const offset = card.sectorOffset(copy * EXFAT_REGION_SECTORS);
  const region = card.medium.read(offset, EXFAT_REGION_SECTORS * card.geometry.sectorBytes);
  edit(region);
  card.medium.write(offset, sealRegion(region));
}

/** Fills the sector of one FAT copy that holds the middle of a file's chain. */
export function fillFatSector(card: Card, copy: number, byte: number): void {
  const { type, fatOffsets, sectorBytes } = card.geometry;
  const entriesPerSector = (sectorBytes * 8) / ENTRY_BITS[type];
  const sector = Math.floor(middleOf(card.victim()) / entriesPerSector);
  card.fill(fatOffsets[copy] + sector * sectorBytes, sectorBytes, byte);
  for (const file of card.files) {
    const isHit = file.clusters.some((at) => card.next(at, 0) !== card.next(at, 1));
    if (isHit) card.touch(file);
  }
}

/** Marks an entry deleted, and frees nothing. */
export function deleteEntry(card: Card, file: TrueFile): void {
  for (const slot of file.slots) {
    card.fill(slot, 1, card.isExfat ? card.medium.read(slot, 1)[0] & ~IN_USE : DELETED);
  }
}

/** Leaves deleted slots with no trace of what they held. */
export function eraseEntry(card: Card, file: TrueFile): void {
  for (const slot of file.slots) {
    card.fill(slot, SLOT, 0);
    card.fill(slot, 1, card.isExfat ? 1 : DELETED);
  }
}

export function touchAllUnder(card: Card, folder: TrueFile, fate?: Fate): TrueFile {
  for (const file of card.filesUnder(folder)) card.touch(file, fate);
  return card.touch(folder);
}

/** A blank free cluster far from every file. */
export function farFreeCluster(card: Card): number {
  let cluster = card.lastCluster - card.random(8, 60);
  while (card.isUsed(cluster)) cluster--;
  return cluster;
}

export function markBad(card: Card, cluster: number): number {
  card.link(cluster, card.badMark);
  card.mark([cluster], true);
  return cluster;
}
