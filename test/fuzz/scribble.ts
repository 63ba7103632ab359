import fc from "fast-check";
import { seededRandom } from "../support/cards/content.js";
import { editRegion } from "../support/cards/damage/edits.js";
import { SLOT } from "../support/cards/fields.js";
import type { Card, TrueFile } from "../support/cards/index.js";

const BOOT_FIELD_BYTES = 113;
const MBR_ENTRIES = 446;

/** One piece of random damage. `where` picks the place, and `seed` the bytes. */
export interface Scribble {
  readonly target: keyof typeof TARGETS;
  readonly where: number;
  readonly length: number;
  readonly seed: number;
}

function pick<Item>(items: readonly Item[], where: number) {
  return items[where % items.length];
}

/** Zeros, erased flash, small numbers that may look valid, or noise. */
function junk({ length, seed }: Scribble, most = length) {
  const random = seededRandom(seed);
  const [low, high] = pick(
    [
      [0, 0],
      [0xff, 0xff],
      [0, 8],
      [0, 0xff],
      [0, 0xff],
    ],
    seed,
  );
  return new Uint8Array(Math.min(length, most)).map(() => random(low, high));
}

function within(card: Card, scribble: Scribble, offset: number, bytes: number) {
  const at = scribble.where % bytes;
  card.medium.write(offset + at, junk(scribble, Math.max(bytes - at, 1)));
}

function anyEntry(card: Card, { seed }: Scribble): TrueFile {
  return pick(
    card.entries.filter((entry) => !entry.deleted && entry.slots.length > 0),
    seed,
  );
}

function anyCluster(card: Card, where: number) {
  return pick(
    card.entries.flatMap((entry) => entry.clusters),
    where,
  );
}

const TARGETS = {
  partitionTable: (card: Card, scribble: Scribble) => within(card, scribble, MBR_ENTRIES, 66),
  boot: (card: Card, scribble: Scribble) =>
    within(card, scribble, card.sectorOffset(0), BOOT_FIELD_BYTES),
  /** Every copy alike, with checksums that are right. */
  everyBoot(card: Card, scribble: Scribble) {
    const at = scribble.where % BOOT_FIELD_BYTES;
    const bytes = junk(scribble, 4);
    if (card.isExfat) {
      for (const copy of [0, 1]) editRegion(card, copy, (region) => region.set(bytes, at));
    } else {
      for (const sector of card.geometry.type === "fat32" ? [0, 6] : [0]) {
        card.medium.write(card.sectorOffset(sector) + at, bytes);
      }
    }
  },
  reserved(card: Card, scribble: Scribble) {
    const { geometry } = card;
    within(card, scribble, geometry.offset, geometry.fatOffsets[0] - geometry.offset);
  },
  oneFat: (card: Card, scribble: Scribble) =>
    within(card, scribble, pick(card.geometry.fatOffsets, scribble.seed), 1024),
  everyFat(card: Card, scribble: Scribble) {
    for (const offset of card.geometry.fatOffsets) within(card, scribble, offset, 1024);
  },
  link: (card: Card, { where, seed }: Scribble) =>
    card.link(anyCluster(card, where), anyCluster(card, seed)),
  firstCluster: (card: Card, scribble: Scribble) =>
    card.setFirstCluster(anyEntry(card, scribble), anyCluster(card, scribble.where)),
  slot: (card: Card, scribble: Scribble) =>
    within(card, scribble, pick(anyEntry(card, scribble).slots, scribble.length), SLOT),
  /** On exFAT, under a checksum that is right. */
  entry(card: Card, scribble: Scribble) {
    card.editEntry(anyEntry(card, scribble), (bytes) =>
      bytes.set(junk(scribble, 4), scribble.where % (bytes.length - 3)),
    );
  },
  folder(card: Card, scribble: Scribble) {
    const { clusters } = pick(
      card.entries.filter((entry) => entry.isFolder),
      scribble.seed,
    );
    within(card, scribble, card.slotOffset(clusters, 0), card.geometry.clusterBytes);
  },
  /** On exFAT the bitmap and the up-case table; on FAT the first folders. */
  firstClusters: (card: Card, scribble: Scribble) =>
    within(card, scribble, card.geometry.dataOffset, 1536),
};

export const BOOT_TARGETS = ["partitionTable", "boot", "everyBoot", "reserved"] as const;
export const CHAIN_TARGETS = ["oneFat", "everyFat", "link", "firstCluster"] as const;
export const FOLDER_TARGETS = ["slot", "entry", "folder", "firstClusters"] as const;

export function scribbles(targets: readonly Scribble["target"][]) {
  const scribble = fc.record(
    {
      target: fc.constantFrom(...targets),
      where: fc.noBias(fc.nat(1_000_000)),
      length: fc.constantFrom(1, 1, 2, 4, 32, 512),
      seed: fc.noBias(fc.nat(1_000_000)),
    },
    { noNullPrototype: true },
  );
  return fc.array(scribble, { minLength: 1, maxLength: 4 });
}

export function scribbleOn(card: Card, all: readonly Scribble[]) {
  for (const scribble of all) TARGETS[scribble.target](card, scribble);
  return card;
}
