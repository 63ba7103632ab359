import type { Card } from "../card.js";
import {
  BACKUP_BOOT_SECTOR,
  BACKUP_FSINFO_SECTOR,
  BPB,
  extendedBpb,
  type Field,
  FSINFO,
  FSINFO_SECTOR,
} from "../fields.js";
import { CLEAN_BIT } from "../read.js";
import { ALL, type Damage, damage, FAT, FAT32 } from "./damage.js";
import { fillFatSector, middleOf, setBootField, setDirty, setFsinfo } from "./edits.js";

const FLAGGED = ["fat16", "fat32"] as const;
const DIFFER = ["fat-copies-differ"];

function clearFlag(card: Card, bit: number, copies?: number[]): void {
  card.link(1, card.next(1) & ~bit, copies);
}

/** A boot sector that still looks valid, but does not fit the volume. */
function wrongField(name: string, field: Field, change: (value: number) => number): Damage[] {
  const alter = (sector: number) => (card: Card) => {
    const base = card.sectorOffset(sector);
    card.put(base, field, change(card.get(base, field)));
  };
  return [
    damage(`boot-wrong-${name}`, FAT32, ["boot-sector-damaged"], alter(0)),
    damage(`backup-boot-wrong-${name}`, FAT32, ["backup-boot-damaged"], alter(BACKUP_BOOT_SECTOR)),
  ];
}

/** Damage to the boot area, the flags and whole stretches of one FAT copy. */
export const FAT_BOOT_DAMAGE: readonly Damage[] = [
  damage("free-count", FAT32, ["free-count-wrong"], (card) => setFsinfo(card, FSINFO.free, 3)),
  damage("free-count-too-large", FAT32, ["free-count-wrong"], (card) =>
    setFsinfo(card, FSINFO.free, card.geometry.clusters + 1),
  ),
  damage("next-free", FAT32, ["next-free-invalid"], (card) =>
    setFsinfo(card, FSINFO.next, card.lastCluster + 1),
  ),
  damage("fsinfo-wiped", FAT32, ["fsinfo-damaged"], (card) => card.fillSector(FSINFO_SECTOR, 0)),
  damage("fsinfo-signature", FAT32, ["fsinfo-damaged"], (card) =>
    setFsinfo(card, FSINFO.middle, 1),
  ),
  damage("backup-fsinfo-erased", FAT32, ["backup-fsinfo-damaged"], (card) =>
    card.fillSector(BACKUP_FSINFO_SECTOR, 0xff),
  ),
  damage("backup-boot-wiped", FAT32, ["backup-boot-damaged"], (card) =>
    card.fillSector(BACKUP_BOOT_SECTOR, 0),
  ),
  damage("boot-wiped", FAT32, ["boot-sector-damaged"], (card) => card.fillSector(0, 0)),
  damage("boot-erased", FAT32, ["boot-sector-damaged"], (card) => card.fillSector(0, 0xff)),
  ...wrongField("cluster-size", BPB.clusterSectors, (sectors) => sectors * 2),
  ...wrongField("reserved", BPB.reservedSectors, (sectors) => sectors - 2),
  ...wrongField("fat-size", BPB.fatSectors32, (sectors) => sectors + 1),
  ...wrongField("root", BPB.rootCluster, (cluster) => cluster + 40),

  damage("dirty-boot", ALL, ["dirty"], setDirty),
  damage("dirty-fat", FLAGGED, ["dirty"], (card) => clearFlag(card, CLEAN_BIT[card.geometry.type])),
  damage("dirty-fat2-only", FLAGGED, ["dirty", ...DIFFER], (card) =>
    clearFlag(card, CLEAN_BIT[card.geometry.type], [1]),
  ),
  damage("dirty-windows", FAT32, ["dirty"], (card) => {
    setDirty(card);
    card.link(1, 0x7fffffff);
  }),
  damage("dirty-both-boots", FAT32, ["dirty"], (card) =>
    setBootField(card, extendedBpb(true).dirty, 1),
  ),
  damage("io-error-fat", FLAGGED, ["io-error-flag"], (card) =>
    clearFlag(card, CLEAN_BIT[card.geometry.type] >> 1),
  ),
  damage("io-error-boot", FAT, ["io-error-flag"], (card) =>
    card.put(card.sectorOffset(0), extendedBpb(card.geometry.type === "fat32").dirty, 2),
  ),

  damage("fat-header-zero", FAT, ["fat-header-wrong"], (card) => card.link(0, 0)),
  damage("fat1-zeroed", FAT, DIFFER, (card) => fillFatSector(card, 0, 0)),
  damage("fat1-erased", FAT, DIFFER, (card) => fillFatSector(card, 0, 0xff)),
  damage("fat2-zeroed", FAT, DIFFER, (card) => fillFatSector(card, 1, 0)),
  damage("fat2-erased", FAT, DIFFER, (card) => fillFatSector(card, 1, 0xff)),
  damage("fat1-all-zeroed", FAT, DIFFER, (card) => {
    card.fill(card.geometry.fatOffsets[0], card.geometry.fatBytes, 0);
    for (const file of card.files) card.touch(file);
  }),
  damage("fats-each-wrong", FAT, DIFFER, breakEachCopy),
  damage("fat-header-zero-and-copies-differ", FAT, DIFFER, (card) => {
    card.link(0, 0);
    breakEachCopy(card);
  }),
  damage(
    "fat-too-small-and-dirty",
    FAT32,
    ["dirty"],
    (card) => {
      const { volumeBytes, clusterBytes, sectorBytes } = card.geometry;
      setBootField(card, BPB.sectors32, (volumeBytes + 4 * clusterBytes) / sectorBytes);
      setDirty(card);
    },
    { clusters: 1022, spareClusters: 4, sectorBytes: 512 },
  ),
];

/** Neither copy is right as a whole: each has lost the links of a different fragmented file. */
function breakEachCopy(card: Card): void {
  for (const copy of [0, 1]) {
    const file = card.victim({ oneRun: false });
    for (const cluster of file.clusters) card.link(cluster, 0, [copy]);
    card.link(middleOf(card.victim()), card.endMark, [copy]);
  }
}
