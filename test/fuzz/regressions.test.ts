import { expect, test } from "vitest";
import { eraseEntry, middleOf } from "../support/cards/damage/edits.js";
import { buildCard, CARD_TYPES, cameraCard, sequence } from "../support/cards/index.js";
import { proveRepair } from "../support/proof/expectations.js";
import { expectNoHarm } from "./campaign.js";
import { type Scribble, scribbleOn } from "./scribble.js";

/** What long campaigns have found: the card, the damage, and what went wrong. */
const FOUND = [
  [
    "fat32",
    65304,
    false,
    "none",
    1024,
    "firstCluster",
    939454,
    32,
    501260,
    "a start in another file",
  ],
  ["fat32", 465675, true, "mbr", 1024, "entry", 994260, 4, 753867, "a start in free space"],
  ["fat32", 999990, true, "none", 1024, "firstClusters", 390169, 32, 281542, "a label's claim"],
  ["fat12", 16, true, "mbr", 512, "firstClusters", 431175, 512, 73878, "two entries in garbage"],
  [
    "exfat",
    139282,
    false,
    "mbr",
    512,
    "firstCluster",
    551138,
    32,
    144751,
    "a start in another file",
  ],
  ["exfat", 621777, false, "mbr", 1024, "folder", 226471, 512, 973693, "a false vendor entry"],
  ["exfat", 306547, true, "none", 512, "folder", 122471, 512, 56871, "one set in garbage"],
  ["fat32", 70387, true, "none", 512, "firstClusters", 758266, 512, 364832, "a garbled start"],
] as const;

for (const [
  type,
  seed,
  scatter,
  table,
  clusterBytes,
  target,
  where,
  length,
  bytes,
  name,
] of FOUND) {
  test(`${type}: ${name}`, async () => {
    const card = cameraCard(type, { seed, scatter, table, clusterBytes, clusters: 2100 });
    const damage: Scribble = { target, where, length, seed: bytes };
    expect(await expectNoHarm(scribbleOn(card, [damage]))).toMatchObject({
      left: [],
      problems: [],
    });
  });
}

test.for(CARD_TYPES)("%s: a lost tail that repeats one slot is not a folder", async (type) => {
  const card = cameraCard(type);
  const file = card.victim({ chained: true, oneRun: true });
  const cut = middleOf(file);
  // A deleted entry, with a time that is valid.
  const slot = Buffer.alloc(32, 0x21).fill(card.isExfat ? 0x05 : 0xe5, 0, 1);
  const pattern = Buffer.concat(sequence(0, 16).map(() => slot));
  card.writeClusters([cut + 1], pattern);
  file.bytes = Uint8Array.from(file.bytes);
  file.bytes.set(pattern, (cut + 1 - file.clusters[0]) * pattern.length);
  card.link(cut, card.endMark);
  expect((await proveRepair(card)).files.size).toBe(card.files.length);
});

test("an erased FAT sector is garbage even where some links were written since", async () => {
  const card = cameraCard("fat32", { scatter: true });
  const inSector = (cluster: number) => cluster >> 7 === 1;
  card.fill(card.geometry.fatOffsets[0] + 512, 512, 0xff);
  for (const file of card.files.filter(({ clusters }) => clusters.every(inSector))) {
    card.link(middleOf(card.touch(file)), file.clusters[0]);
  }
  const { faults, files } = await proveRepair(card);
  expect(faults.map(({ code }) => code)).not.toContain("lost-space");
  expect(files.size).toBe(card.files.length);
});

test("a small file on a cluster marked free keeps it, though a lost chain is as long", async () => {
  const files = ["/LOST.TXT", "/KEPT.TXT"].map((path) => ({
    path,
    size: 7,
    content: "noise" as const,
  }));
  const card = buildCard({ type: "fat16", files });
  const [lost, kept] = card.files;
  card.link(card.touch(kept).clusters[0], 0);
  eraseEntry(card, card.touch(lost, "moved"));
  card.writeClusters([kept.clusters[0] + 1], Buffer.from("old data"));
  expect((await proveRepair(card)).files.size).toBe(2);
});
