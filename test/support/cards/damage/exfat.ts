import { CLIP_FOLDER } from "../camera-card.js";
import type { Card, Fate } from "../card.js";
import { putName } from "../exfat-entries.js";
import {
  ENTRY_TYPE,
  EXFAT_BOOT,
  EXFAT_REGION_SECTORS,
  type Field,
  GENERIC,
  get,
  put,
  SET,
  SLOT,
  VOLUME_FLAG,
} from "../fields.js";
import { sequence } from "../volume.js";
import { type Damage, damage, EXFAT } from "./damage.js";
import { editRegion, setDirty, touchAllUnder } from "./edits.js";

const MAIN = ["boot-sector-damaged"];
const BACKUP = ["backup-boot-damaged"];
const ENTRY = ["entry-damaged"];
const CHECKSUM_SECTOR = EXFAT_REGION_SECTORS - 1;

/** Where the root's entry of a type is. */
export function rootEntry(card: Card, type: number): number {
  const slots = sequence(0, 8).map((slot) => card.slotOffset(card.root.clusters, slot));
  const found = slots.find((slot) => card.get(slot, GENERIC.type) === type);
  if (found === undefined) throw new Error(`The root has no entry of type ${type}.`);
  return found;
}

function flip(card: Card, base: number, field: Field): void {
  card.put(base, field, (card.get(base, field) ^ 0x5a) >>> 0);
}

/** A wrong field under a checksum that is right. */
function wrongField(
  name: string,
  field: Field,
  change: (value: number) => number,
  fate?: Fate,
): Damage {
  return damage(name, EXFAT, ENTRY, (card) =>
    card.editEntry(card.victim({}, fate), (set) => put(set, field, change(get(set, field)))),
  );
}

function shiftHeap(region: Buffer): void {
  put(region, EXFAT_BOOT.heapSector, get(region, EXFAT_BOOT.heapSector) + 8);
  put(region, EXFAT_BOOT.clusters, get(region, EXFAT_BOOT.clusters) - 8);
}

export const EXFAT_DAMAGE: readonly Damage[] = [
  damage("boot-wiped", EXFAT, MAIN, (card) => card.fillSector(0, 0)),
  damage("boot-region-erased", EXFAT, MAIN, (card) => {
    for (const sector of sequence(0, EXFAT_REGION_SECTORS)) card.fillSector(sector, 0xff);
  }),
  damage("boot-checksum", EXFAT, MAIN, (card) => card.fillSector(CHECKSUM_SECTOR, 0x11)),
  damage("boot-field-flipped", EXFAT, MAIN, (card) =>
    flip(card, card.sectorOffset(0), EXFAT_BOOT.rootCluster),
  ),
  damage("boot-sealed-but-wrong", EXFAT, MAIN, (card) => editRegion(card, 0, shiftHeap)),
  damage("backup-boot-wiped", EXFAT, BACKUP, (card) => card.fillSector(EXFAT_REGION_SECTORS, 0)),
  damage("backup-boot-checksum", EXFAT, BACKUP, (card) =>
    card.fillSector(EXFAT_REGION_SECTORS + CHECKSUM_SECTOR, 0x11),
  ),
  damage("backup-boot-sealed-but-wrong", EXFAT, BACKUP, (card) => editRegion(card, 1, shiftHeap)),
  damage("media-failure", EXFAT, ["io-error-flag"], (card) =>
    card.put(card.sectorOffset(0), EXFAT_BOOT.flags, VOLUME_FLAG.mediaFailure),
  ),

  damage("photo-marked-free", EXFAT, ["clusters-marked-free"], (card) =>
    card.mark(card.victim({ chained: false }).clusters, false),
  ),
  damage("chained-photo-marked-free", EXFAT, ["clusters-marked-free"], (card) =>
    card.mark(card.victim({ chained: true }).clusters.slice(2, 5), false),
  ),
  damage("bitmap-zeroed", EXFAT, ["clusters-marked-free", "bitmap-damaged"], (card) =>
    card.writeClusters(card.bitmapClusters, new Uint8Array(Math.ceil(card.geometry.clusters / 8))),
  ),
  damage("bitmap-too-short", EXFAT, ["bitmap-damaged"], (card) =>
    card.put(rootEntry(card, ENTRY_TYPE.bitmap), GENERIC.size, 8),
  ),
  damage("bitmap-entry-gone", EXFAT, ["bitmap-damaged"], (card) =>
    card.put(rootEntry(card, ENTRY_TYPE.bitmap), GENERIC.type, 1),
  ),
  damage("upcase-checksum", EXFAT, ["upcase-damaged"], (card) =>
    flip(card, rootEntry(card, ENTRY_TYPE.upcase), GENERIC.tableChecksum),
  ),
  damage("upcase-zeroed", EXFAT, ["upcase-damaged"], (card) => {
    const cluster = card.get(rootEntry(card, ENTRY_TYPE.upcase), GENERIC.cluster);
    card.fill(card.clusterOffset(cluster), card.geometry.sectorBytes, 0);
  }),
  damage("upcase-entry-gone", EXFAT, ["upcase-damaged"], (card) =>
    card.put(rootEntry(card, ENTRY_TYPE.upcase), GENERIC.type, 2),
  ),

  damage("set-checksum", EXFAT, ENTRY, (card) => flip(card, card.victim().slots[0], SET.checksum)),
  damage("folder-set-checksum", EXFAT, ENTRY, (card) =>
    flip(card, touchAllUnder(card, card.entry("/DCIM")).slots[0], SET.checksum),
  ),
  wrongField("name-hash", SET.nameHash, (hash) => hash ^ 0x1234),
  wrongField("secondary-count-high", SET.secondaries, (count) => count + 2),
  wrongField("secondary-count-low", SET.secondaries, () => 1),
  wrongField("name-length-too-long", SET.nameLength, () => 200, "moved"),
  wrongField("valid-size-too-large", SET.validSize, (size) => size * 3),
  wrongField("stream-entry-gone", SET.streamType, () => 0x40, "moved"),
  damage("name-entry-gone", EXFAT, ENTRY, (card) => {
    const [, , nameSlot] = card.victim({}, "moved").slots;
    card.fill(nameSlot, SLOT, 0x41);
  }),
  damage("folder-valid-size-short", EXFAT, ENTRY, (card) =>
    card.editEntry(touchAllUnder(card, card.entry(CLIP_FOLDER)), (set) =>
      put(set, SET.validSize, 0),
    ),
  ),
  damage("name-is-dots", EXFAT, ["name-invalid"], (card) =>
    card.editEntry(card.victim({ longName: false }, "moved"), (set) => putName(set, "..")),
  ),
  damage("contiguous-files-overlap", EXFAT, ["cross-link"], (card) => {
    const [first, second] = card.filesUnder(card.entry(CLIP_FOLDER));
    card.touch(second);
    card.setSize(card.touch(first, "padded"), first.size + 3 * card.geometry.clusterBytes);
  }),
  damage("pulled-during-copy", EXFAT, ["size-zero", ...ENTRY], (card) => {
    card.setSize(card.victim({ chained: false }, "moved"), 0);
    setDirty(card);
  }),
];
