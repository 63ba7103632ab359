import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isCardError } from "../../src/base/card-error.js";
import { CARD_TYPES } from "../support/cards/index.js";
import { WatchedCard } from "../support/proof/watched-card.js";
import {
  deadCard,
  FILLS,
  fill,
  photoCard,
  photoFiles,
  provePartitioned,
  proveRebuild,
  pushDown,
  REACH,
} from "./dead-cards.js";

describe("a card whose start is gone", () => {
  const cases = CARD_TYPES.flatMap((type, row) =>
    Object.keys(REACH).map((reach, column) => ({ type, reach, kind: FILLS[(row + column) % 3] })),
  );
  test.for(cases)("$type, $kind through $reach", ({ type, reach, kind }, context) =>
    provePartitioned(context, type, reach, kind),
  );

  test.for(CARD_TYPES)("%s stays in its partition, where the table is left", async (type) => {
    const card = photoCard(type);
    fill(card, card.geometry.offset, REACH["the root"](card), "erased");
    const table = card.medium.read(0, 512);
    const { summary } = await proveRebuild(card, () =>
      expect(card.medium.read(0, 512)).toEqual(table),
    );
    expect(summary).toMatchObject({ offset: card.geometry.offset, partition: 1 });
  });

  test.for(CARD_TYPES)("a bare %s volume stays bare", async (type) => {
    const card = deadCard(type, "both boot sectors", "noise", { table: "none" });
    expect(await proveRebuild(card)).toMatchObject({ scheme: "none", summary: { type } });
  });

  test.for(["fat16", "exfat"])("%s in sectors of 4096 bytes", async (type) => {
    const spec = { sectorBytes: 4096, clusterBytes: 4096 };
    const card = deadCard(type, "both boot sectors", "erased", spec);
    expect(await proveRebuild(card)).toMatchObject({ scheme: "mbr", summary: { type } });
  });

  test.for(CARD_TYPES)(
    "%s keeps the serial of boot sectors that were pushed down",
    async (type) => {
      const card = photoCard(type);
      const { serial } = (await WatchedCard.of(card).audit()).volumes[0].summary;
      pushDown(card, card.geometry.offset, type === "exfat" ? 24 : 8);
      expect((await proveRebuild(card)).summary.serial).toBe(serial);
    },
  );

  test("a FAT32 root that is not in cluster 2 is found", async () => {
    const files = [{ path: "", folder: true, placement: "backwards" as const }, ...photoFiles(6)];
    const card = deadCard("fat32", "both boot sectors", "zeros", { files, spareSlots: 400 });
    expect(card.root.clusters[0]).toBeGreaterThan(2);
    expect((await proveRebuild(card)).summary.label).toBe("CAMERA");
  });

  test("exFAT photos of one length keep their own names", async () => {
    const files = photoFiles(12);
    await proveRebuild(deadCard("exfat", "DCIM", "erased", { files, clusterBytes: 8192 }));
  });

  test("two rebuilt cards get different serials", async () => {
    const serials = new Set();
    for (const seed of [1, 7]) {
      const card = deadCard("fat32", "both boot sectors", "zeros", { files: photoFiles(6, seed) });
      serials.add((await proveRebuild(card)).summary.serial);
    }
    expect(serials.size).toBe(2);
  });
});

test("random bytes in what is left give a verdict or a refusal", async () => {
  const scribbles = fc.array(fc.tuple(fc.nat(6000), fc.nat(255)), { minLength: 5, maxLength: 200 });
  const reach = fc.constantFrom("the table", "both boot sectors", "the FATs");
  const property = fc.asyncProperty(
    fc.constantFrom(...CARD_TYPES),
    reach,
    scribbles,
    async (type, depth, bytes) => {
      const card = deadCard(type, depth);
      const { offset, fatOffsets, dataOffset } = card.geometry;
      const areas = [offset, ...fatOffsets, dataOffset, REACH.DCIM(card)];
      for (const [at, value] of bytes) card.image[areas[at % areas.length] + (at >> 3)] = value;
      const outcome = await WatchedCard.of(card)
        .audit()
        .catch((error) => error);
      if (outcome instanceof Error) expect(isCardError(outcome), outcome.stack).toBe(true);
      else expect(outcome.volumes).toHaveLength(1);
    },
  );
  await fc.assert(property, { numRuns: 40, seed: 1 });
});
