import { CLIP_FOLDER } from "../camera-card.js";
import type { Card } from "../card.js";
import { makeContent } from "../content.js";
import { sealSet } from "../exfat-entries.js";
import {
  ALLOCATION,
  BACKUP_BOOT_SECTOR,
  BACKUP_FSINFO_SECTOR,
  BPB,
  ENTRY_TYPE,
  EXFAT_BOOT,
  EXFAT_REGION_SECTORS,
  extendedBpb,
  FSINFO,
  GENERIC,
  put,
  putAll,
  SET,
  SHORT,
  SIGNATURE,
  SLOT,
  UNKNOWN,
  VOLUME_FLAG,
} from "../fields.js";
import { ALL, type Damage, damage, EXFAT, FAT, FAT32 } from "./damage.js";
import {
  farFreeCluster,
  fillFatSector,
  markBad,
  recount,
  setBootField,
  setFsinfo,
} from "./edits.js";

const BARE_MINIMUM = { reservedSectors: 2, fats: 1 };
const UNKNOWN_BENIGN_PRIMARY = 0xaf;

/** An exFAT entry that owns one cluster, full of its maker's data. */
function ownerEntry(card: Card, type: number): Buffer {
  const size = card.geometry.clusterBytes;
  const cluster = farFreeCluster(card);
  card.mark([cluster], true);
  card.writeClusters([cluster], makeContent("noise", size, card.random));
  const entry = putAll(Buffer.alloc(SLOT), GENERIC, { type, cluster, size });
  const flags =
    type === ENTRY_TYPE.vendorAllocation ? GENERIC.secondaryFlags : GENERIC.primaryFlags;
  put(entry, flags, ALLOCATION.possible | ALLOCATION.contiguous);
  return entry;
}

function addVendorEntries(card: Card): void {
  const folder = card.entry(CLIP_FOLDER);
  const [last] = card.filesUnder(folder).slice(-1);
  const extension = putAll(Buffer.alloc(SLOT, 0x77), GENERIC, {
    type: ENTRY_TYPE.vendorExtension,
    secondaryFlags: 0,
  });
  const allocation = ownerEntry(card, ENTRY_TYPE.vendorAllocation).fill(0x77, 2, 18);
  const set = Buffer.concat([card.readSlots(card.touch(last).slots), extension, allocation]);
  put(set, SET.secondaries, set.length / SLOT - 1);
  card.writeSlots([...last.slots, ...card.spareSlots(folder).slice(0, 2)], sealSet(set));
}

/** States that healthy cards are in. Their codes are notes. */
export const ODDITIES: readonly Damage[] = [
  damage("untouched", ALL, [], () => {}),
  damage("no-label", ALL, [], () => {}, { label: "" }),
  damage("unusual-long-names", ALL, [], () => {}, {
    extraFiles: [
      { path: "/Sunrise 🌅.jpg", size: 700, content: "jpeg" },
      { path: `/${"long ".repeat(50)}x.jpg`, size: 700, content: "jpeg" },
      { path: "/._IMG_0001.JPG", size: 700 },
      { path: "/Thirteen.jpeg", size: 700 },
    ],
  }),
  damage("bad-cluster", ALL, [], (card) => {
    markBad(card, farFreeCluster(card));
    recount(card);
  }),
  damage("free-count-unknown", FAT32, ["free-count-unknown"], (card) =>
    setFsinfo(card, FSINFO.free, UNKNOWN),
  ),
  damage("hint-unknown", FAT32, ["next-free-unknown"], (card) =>
    setFsinfo(card, FSINFO.next, UNKNOWN),
  ),
  damage("hint-zero", FAT32, ["next-free-unknown"], (card) => setFsinfo(card, FSINFO.next, 0)),
  damage("hint-in-use", FAT32, ["next-free-in-use"], (card) => setFsinfo(card, FSINFO.next, 2)),
  damage("hint-last-cluster", FAT32, [], (card) => setFsinfo(card, FSINFO.next, card.lastCluster)),
  damage("backup-fsinfo-stale", FAT32, ["backup-fsinfo-stale"], (card) =>
    card.put(card.sectorOffset(BACKUP_FSINFO_SECTOR), FSINFO.free, card.geometry.clusters - 1),
  ),
  damage("backup-fsinfo-blank", FAT32, ["backup-fsinfo-stale"], (card) =>
    card.fillSector(BACKUP_FSINFO_SECTOR, 0),
  ),
  damage("top-bits", FAT32, [], (card) => {
    for (const cluster of [...card.victim().clusters, card.lastCluster]) {
      card.link(cluster, (card.next(cluster) | 0xa0000000) >>> 0);
    }
  }),
  damage("junk-in-table-slack", FAT, [], (card) => card.link(card.lastCluster + 1, 5)),
  damage("lowest-end-mark", FAT, [], (card) =>
    card.link(card.victim().clusters.slice(-1)[0], card.badMark + 1),
  ),
  damage("second-fat-active", FAT32, ["fat-mirroring-off"], (card) => {
    setBootField(card, BPB.mirrorFlags, 0x81);
    fillFatSector(card, 0, 0);
  }),
  damage("one-fat", FAT, [], () => {}, { fats: 1 }),
  damage("no-backup-pointer-0", FAT32, [], () => {}, BARE_MINIMUM),
  damage(
    "no-backup-pointer-ffff",
    FAT32,
    [],
    (card) => card.put(card.sectorOffset(0), BPB.backupSector, 0xffff),
    BARE_MINIMUM,
  ),
  damage("no-boot-signature", FAT, [], (card) => setBootField(card, SIGNATURE, 0)),
  damage("no-disk-geometry", FAT, [], (card) => {
    for (const field of [BPB.heads, BPB.trackSectors]) setBootField(card, field, 0);
  }),
  damage("label-padded-with-zeros", FAT, [], (card) =>
    card.medium.write(card.slotOffset(card.root.clusters, 0), Buffer.from("CAMERA\0\0\0\0\0")),
  ),
  damage("camera-boot-markers", FAT, [], (card) => {
    const wide = card.geometry.type === "fat32";
    card.medium.write(
      card.sectorOffset(0) + extendedBpb(wide).label[0],
      Buffer.from("EOS_DEVELOP"),
    );
    card.medium.write(card.sectorOffset(0) + (wide ? 92 : 64), Buffer.from("BOOTDISK"));
  }),
  damage("dirty-backup-only", FAT32, ["backup-boot-differs"], (card) =>
    card.put(card.sectorOffset(BACKUP_BOOT_SECTOR), extendedBpb(true).dirty, 1),
  ),
  damage("code-page-names", FAT, [], () => {}, {
    extraFiles: [
      { path: "/\xe5\xe5\xe5.JPG", shortName: "\x05\xe5\xe5     JPG", size: 700, content: "jpeg" },
      { path: "/\x8e\xca\x90^.JPG", shortName: "\x8e\xca\x90^    JPG", size: 700, content: "jpeg" },
    ],
  }),
  damage("encryption-bits", FAT, [], (card) =>
    card.editEntry(card.victim(), (entry) => put(entry, SHORT.caseFlags, 0xc3)),
  ),
  damage("attribute-handle", ["fat12", "fat16"], [], (card) =>
    card.editEntry(card.victim(), (entry) => put(entry, SHORT.clusterHigh, 0x1234)),
  ),

  damage("percent-in-use-stale", EXFAT, ["percent-in-use-stale"], (card) =>
    card.put(card.sectorOffset(0), EXFAT_BOOT.percentInUse, 99),
  ),
  damage("percent-in-use-unknown", EXFAT, [], (card) =>
    card.put(card.sectorOffset(0), EXFAT_BOOT.percentInUse, 0xff),
  ),
  damage("dirty-backup-only", EXFAT, [], (card) =>
    card.put(card.sectorOffset(EXFAT_REGION_SECTORS), EXFAT_BOOT.flags, VOLUME_FLAG.dirty),
  ),
  damage("junk-under-contiguous-file", EXFAT, [], (card) => {
    for (const cluster of card.victim({ chained: false }).clusters) {
      card.link(cluster, card.random(0, card.lastCluster));
    }
  }),
  damage("valid-size-below-size", EXFAT, [], (card) => {
    const file = card.victim();
    card.editEntry(file, (set) => put(set, SET.validSize, 700));
    file.bytes = Uint8Array.from(file.bytes).fill(0, 700);
  }),
  damage("zero-timestamps", EXFAT, [], (card) =>
    card.editEntry(card.victim(), (set) =>
      putAll(set, SET, { created: 0, modified: 0, accessed: 0 }),
    ),
  ),
  damage("label-too-long", EXFAT, [], () => {}, { label: "FIFTEEN LETTERS" }),
  damage("vendor-entries", EXFAT, [], addVendorEntries),
  damage("unknown-benign-entry", EXFAT, [], (card) =>
    card.writeSlots(
      card.spareSlots(card.root).slice(0, 1),
      sealSet(ownerEntry(card, UNKNOWN_BENIGN_PRIMARY)),
    ),
  ),
];
