import { type CameraOptions, CLIP_FOLDER, PHOTO_FOLDER, photoName } from "../camera-card.js";
import type { Card, TrueFile } from "../card.js";
import { makeContent } from "../content.js";
import { ATTRIBUTE, BACKUP_BOOT_SECTOR, BPB, type Field, SET, SHORT } from "../fields.js";
import type { FileSpec } from "../spec.js";
import { sequence } from "../volume.js";
import { ALL, type Damage, damage, EXFAT, FAT, FAT32 } from "./damage.js";
import { deleteEntry, eraseEntry, middleOf, touchAllUnder } from "./edits.js";

const CLUSTER = 2048;
const PHOTOS = 40;
const FILLING_CLIP = `${PHOTO_FOLDER}/MVI_0041.MP4`;

function photo(path: string, clusters: number): FileSpec {
  return { path, size: clusters * CLUSTER - 100 - clusters, content: "jpeg" };
}

/** A shoot, a cull of every third photo, and then a clip that fills the holes and goes on. */
export const CULLED_CARD: CameraOptions = {
  clusterBytes: CLUSTER,
  files: [
    ...sequence(1, PHOTOS).map((number) => ({
      ...photo(`${PHOTO_FOLDER}/${photoName(number)}`, 6 + (number % 5)),
      deleted: number % 3 === 0,
    })),
    { path: FILLING_CLIP, size: 150 * CLUSTER - 9, content: "mp4", placement: "over-deleted" },
    ...sequence(PHOTOS + 2, 5).map((number) => photo(`${CLIP_FOLDER}/${photoName(number)}`, 9)),
    photo("/Best of the trip/Evening by the lake.jpeg", 12),
  ],
};

interface Stretch {
  readonly offset: number;
  readonly bytes: number;
}

/** What failing flash gives back in place of data. */
const FILLINGS: Record<string, (card: Card, bytes: number) => Uint8Array> = {
  zeroed: (_, bytes) => Buffer.alloc(bytes),
  erased: (_, bytes) => Buffer.alloc(bytes, 0xff),
  garbled: (card, bytes) => makeContent("noise", bytes, card.random),
};

function overwritten(
  name: string,
  types: Damage["types"],
  where: (card: Card) => Stretch[],
): Damage[] {
  return Object.entries(FILLINGS).map(([how, filling]) =>
    damage(`${name}-${how}`, types, [], (card) => {
      const stretches = where(card);
      const bytes = filling(card, stretches[0].bytes);
      for (const { offset } of stretches) card.medium.write(offset, bytes);
    }),
  );
}

/** Slots of a folder. The files that they lead to may come back under any name. */
function slotsOf(card: Card, path: string, firstSlot: number, bytes: number): Stretch[] {
  const offset = card.slotOffset(card.entry(path).clusters, firstSlot);
  for (const entry of card.entries) {
    if (!entry.slots.some((slot) => slot >= offset && slot < offset + bytes)) continue;
    card.touch(touchAllUnder(card, entry, "moved"), "moved");
  }
  return [{ offset, bytes }];
}

function everyFat(card: Card, bytes: number): Stretch[] {
  return card.geometry.fatOffsets.map((offset) => ({ offset, bytes }));
}

function culledPhotos(card: Card): TrueFile[] {
  return card.entries.filter((entry) => entry.deleted);
}

/** Puts copies of the FAT back to before the cull. */
function revertFats(card: Card, copies: readonly number[]): void {
  for (const cluster of card.entry(FILLING_CLIP).clusters) card.link(cluster, 0, copies);
  for (const file of card.filesUnder(card.entry(CLIP_FOLDER))) {
    for (const cluster of file.clusters) card.link(cluster, 0, copies);
  }
  for (const { clusters } of culledPhotos(card)) card.linkChain(clusters, copies);
}

/** Puts the folder back to before the cull, so that dead entries point into the clip. */
function revertFolder(card: Card): void {
  for (const slot of culledPhotos(card).flatMap((file) => file.slots)) {
    card.fill(slot, 1, "I".charCodeAt(0));
  }
  eraseEntry(card, card.touch(card.entry(FILLING_CLIP), "moved"));
}

/** Ends the clip's chain a little early, in the middle of a run. */
function cutClip(card: Card): TrueFile {
  const clip = card.touch(card.entry(FILLING_CLIP), "moved");
  card.link(clip.clusters[clip.clusters.length - 5], card.endMark);
  return clip;
}

/** FAT16 has no backup boot sector, so the right value must be worked out. */
function wrongBootField(name: string, field: Field, change: (value: number) => number): Damage {
  return damage(`boot-wrong-${name}`, ["fat16"], ["boot-sector-damaged"], (card) => {
    const boot = card.sectorOffset(0);
    card.put(boot, field, change(card.get(boot, field)));
  });
}

/** Whole sectors gone bad, writes that never arrived, and several faults at once, on CULLED_CARD. */
export const WEAR: readonly Damage[] = [
  ...overwritten("first-sector-of-every-fat", FAT, (card) => everyFat(card, 512)),
  ...overwritten("every-fat", FAT, (card) => everyFat(card, card.geometry.fatBytes)),
  ...overwritten("first-sector-of-folder", ALL, (card) => slotsOf(card, PHOTO_FOLDER, 0, 512)),
  ...overwritten("second-sector-of-folder", ALL, (card) => slotsOf(card, PHOTO_FOLDER, 16, 512)),
  ...overwritten("cluster-of-folder", ALL, (card) => slotsOf(card, PHOTO_FOLDER, 0, CLUSTER)),
  ...overwritten("dcim", ALL, (card) => slotsOf(card, "/DCIM", 0, CLUSTER)),
  ...overwritten("root", ALL, (card) => slotsOf(card, "", 0, CLUSTER)),
  ...overwritten("bitmap", EXFAT, (card) => [
    { offset: card.clusterOffset(card.bitmapClusters[0]), bytes: 512 },
  ]),
  wrongBootField("sector-size", BPB.sectorBytes, (bytes) => bytes * 2),
  wrongBootField("cluster-size", BPB.clusterSectors, (sectors) => sectors / 2),
  wrongBootField("reserved", BPB.reservedSectors, (sectors) => sectors + 1),
  wrongBootField("fat-count", BPB.fats, () => 1),
  wrongBootField("fat-size", BPB.fatSectors16, (sectors) => sectors + 1),
  wrongBootField("root-size", BPB.rootEntries, (entries) => entries / 2),
  wrongBootField("length", BPB.sectors16, () => 0),
  damage("only-boot-sector-zeroed", ["fat12", "fat16"], ["boot-sector-damaged"], (card) =>
    card.fillSector(0, 0),
  ),
  damage("both-boot-sectors-zeroed", FAT32, ["boot-sector-damaged"], (card) => {
    for (const sector of [0, BACKUP_BOOT_SECTOR]) card.fillSector(sector, 0);
  }),
  damage("stale-first-fat", FAT, [], (card) => revertFats(card, [0])),
  damage("stale-second-fat", FAT, [], (card) => revertFats(card, [1])),
  damage("stale-fats", FAT, [], (card) => revertFats(card, [0, 1])),
  damage("stale-folder", FAT, [], revertFolder),
  damage("folder-marked-file", ALL, [], (card) => {
    const [slot] = touchAllUnder(card, card.entry(CLIP_FOLDER)).slots;
    const field = card.isExfat ? SET.attributes : SHORT.attributes;
    card.put(slot, field, card.get(slot, field) & ~ATTRIBUTE.folder);
  }),
  damage("name-slot-type-flipped", EXFAT, ["entry-damaged"], (card) => {
    const [, , nameSlot] = card.victim({ longName: false }).slots;
    card.fill(nameSlot, 1, card.medium.read(nameSlot, 1)[0] ^ 0x08);
  }),
  damage("start-inside-another-file", ALL, ["cross-link"], (card) =>
    card.setFirstCluster(card.victim({}, "moved"), middleOf(card.victim())),
  ),
  damage("three-breaks-in-one-chain", ALL, [], (card) => {
    const { clusters } = card.entry(FILLING_CLIP);
    card.link(clusters[1], clusters[0]);
    card.link(clusters[clusters.length >> 1], card.endMark);
    card.link(clusters[clusters.length - 5], 0);
  }),
  damage("chain-cut-and-size-zero", ALL, [], (card) => card.setSize(cutClip(card), 0)),
  damage("chain-cut-and-start-zero", ALL, [], (card) => card.setFirstCluster(cutClip(card), 0)),
  damage("chain-cut-and-entry-deleted", ALL, [], (card) => deleteEntry(card, cutClip(card))),
];
