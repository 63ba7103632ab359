import { CLIP_FOLDER, PHOTO_FOLDER, photoName, TRIP_FOLDER } from "../camera-card.js";
import type { Card, TrueFile } from "../card.js";
import { putName } from "../exfat-entries.js";
import { setShortCluster, shortNameOf } from "../fat-entries.js";
import { ATTRIBUTE, DELETED, LONG, put, SET, SHORT, SLOT } from "../fields.js";
import { ALL, type Damage, damage, FAT } from "./damage.js";
import { deleteEntry, eraseEntry, touchAllUnder } from "./edits.js";

const DOTS = ["dot-entries-wrong"];
const LOST_FOLDER = ["lost-folder"];
const BROKEN_FOLDER = ["folder-chain-broken", "clusters-marked-free"];

function editDot(card: Card, slot: number, edit: (entry: Buffer) => void): void {
  const slots = [card.slotOffset(card.entry(CLIP_FOLDER).clusters, slot)];
  const entry = card.readSlots(slots);
  edit(entry);
  card.writeSlots(slots, entry);
}

/** `name` must take as many slots as the old one. */
function rename(card: Card, file: TrueFile, name: string, shortName: string): void {
  card.editEntry(file, (entry) => {
    if (card.isExfat) putName(entry, name);
    else entry.write(shortName, "latin1");
  });
}

function badName(name: string, long: string, short: string): Damage {
  return damage(name, ALL, ["name-invalid"], (card) =>
    rename(card, card.victim({ longName: false }, "moved"), long, short),
  );
}

function photoFolder(card: Card): TrueFile {
  return touchAllUnder(card, card.entry(PHOTO_FOLDER));
}

function addFolderAttribute(card: Card, file: TrueFile): void {
  const field = card.isExfat ? SET.attributes : SHORT.attributes;
  card.editEntry(file, (entry) => put(entry, field, ATTRIBUTE.archive | ATTRIBUTE.folder));
}

export const FOLDER_DAMAGE: readonly Damage[] = [
  damage("dot-wrong", FAT, DOTS, (card) => editDot(card, 0, (entry) => setShortCluster(entry, 77))),
  damage("dot-dot-wrong", FAT, DOTS, (card) =>
    editDot(card, 1, (entry) => setShortCluster(entry, 0)),
  ),
  damage("dots-deleted", FAT, DOTS, (card) => {
    for (const slot of [0, 1]) editDot(card, slot, (entry) => put(entry, SHORT.firstByte, DELETED));
  }),
  damage("file-in-place-of-dot", FAT, DOTS, (card) => {
    const [clip] = card.filesUnder(card.entry(CLIP_FOLDER));
    editDot(card, 0, (entry) => entry.set(card.readSlots(clip.slots)));
    eraseEntry(card, card.touch(clip));
  }),
  damage("folder-points-at-ancestor", ALL, ["folder-link-wrong"], (card) => {
    const folder = touchAllUnder(card, card.entry(`${TRIP_FOLDER}/RAW`), "moved");
    card.setFirstCluster(folder, card.entry(TRIP_FOLDER).clusters[0]);
  }),
  damage("folder-points-nowhere", ALL, ["folder-link-wrong", ...BROKEN_FOLDER], (card) => {
    const folder = touchAllUnder(card, card.entry(CLIP_FOLDER), "moved");
    card.setFirstCluster(folder, card.lastCluster + 3);
  }),
  damage("folder-chain-loops", FAT, ["chain-loop", ...BROKEN_FOLDER], (card) => {
    const { clusters } = photoFolder(card);
    card.link(clusters[clusters.length - 1], clusters[0]);
  }),
  damage(
    "folder-chain-cut",
    FAT,
    [...BROKEN_FOLDER, ...LOST_FOLDER],
    (card) => {
      const folder = touchAllUnder(card, card.entry(PHOTO_FOLDER), "moved");
      card.link(folder.clusters[0], card.endMark);
    },
    { sectorBytes: 512, clusterBytes: 512 },
  ),
  damage("folder-marked-free", ALL, BROKEN_FOLDER, (card) => {
    const { clusters } = touchAllUnder(card, card.entry(CLIP_FOLDER));
    if (card.isExfat) card.mark(clusters, false);
    else card.link(clusters[0], 0);
  }),
  damage("root-marked-free", ["fat32", "exfat"], BROKEN_FOLDER, (card) => {
    if (card.isExfat) card.mark(card.root.clusters, false);
    else card.link(card.root.clusters[0], 0);
  }),
  damage("folder-with-a-size", FAT, ["entry-damaged"], (card) =>
    card.setSize(card.entry(CLIP_FOLDER), 4096),
  ),

  // Only FAT records a folder's parent, and only a deleted entry can still give its name.
  damage("subfolder-entry-deleted", ALL, LOST_FOLDER, (card) =>
    deleteEntry(card, touchAllUnder(card, card.entry(CLIP_FOLDER), "moved")),
  ),
  damage("dcim-entry-deleted", ALL, LOST_FOLDER, (card) =>
    deleteEntry(card, touchAllUnder(card, card.entry("/DCIM"), "moved")),
  ),
  damage("dcim-entry-erased", ALL, LOST_FOLDER, (card) =>
    eraseEntry(card, touchAllUnder(card, card.entry("/DCIM"), "moved")),
  ),

  damage("stray-end-mark", ALL, ["entries-hidden"], (card) => {
    const [overwritten] = card.filesUnder(photoFolder(card)).slice(4);
    for (const slot of card.touch(overwritten, "moved").slots) card.fill(slot, SLOT, 0);
  }),
  damage("photo-marked-folder", ALL, ["file-marked-folder"], (card) =>
    addFolderAttribute(card, card.victim()),
  ),
  badName("name-with-forbidden-character", "IMG>00:1.JPG", "IMG>00:1JPG"),
  badName("name-with-control-character", "IMG\x1b[2J.JPG", "IMG\x1b[2J JPG"),
  damage("name-blank", FAT, ["name-invalid"], (card) =>
    rename(card, card.victim({ longName: false }, "moved"), "", " ".repeat(11)),
  ),
  damage("name-duplicate", ALL, ["name-duplicate"], (card) => {
    const name = photoName(1);
    const second = card.touch(card.entry(`${PHOTO_FOLDER}/${photoName(17)}`), "moved");
    card.touch(card.entry(`${PHOTO_FOLDER}/${name}`));
    rename(card, second, name.toLowerCase(), shortNameOf(name, 0));
  }),
  damage("long-name-checksum", FAT, ["long-name-broken"], (card) => {
    for (const slot of card.victim({ longName: true }, "moved").slots.slice(0, -1)) {
      card.put(slot, LONG.checksum, card.get(slot, LONG.checksum) ^ 0x55);
    }
  }),
  damage("long-name-out-of-order", FAT, ["long-name-broken"], (card) =>
    card.put(card.victim({ longName: true }, "moved").slots[1], LONG.order, 9),
  ),
  damage("long-name-orphaned", FAT, ["long-name-broken"], (card) => {
    const { slots } = card.victim({ longName: true }, "moved");
    card.fill(slots[slots.length - 1], 1, DELETED);
  }),
];
