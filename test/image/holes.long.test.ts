import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { faultsOf } from "../cli/card-files.js";
import { opensSomeFile, readFiles } from "../support/cards/index.js";
import { fileOf, holeSectors, imageWithHoles, sectorIn, usedCard } from "./support.js";

describe.each(["fat32", "exfat"])("the image of a failing %s card", (type) => {
  const card = usedCard(type, { clusters: 2100 });
  const { offset, fatOffsets } = card.geometry;
  const sectorOf = (at) => at / 512;
  const HOLES = {
    "the partition table": [[0, 1]],
    "the boot sector": [[sectorOf(offset), 1]],
    "the FAT": fatOffsets.map((fat, copy) => [sectorOf(fat) + copy, 1]),
    "a folder": [[sectorIn(card, "/101CANON"), 1]],
    ...(type === "exfat" && {
      "the bitmap": [[sectorOf(card.clusterOffset(card.bitmapClusters[0])), 1]],
    }),
  };

  test.each(Object.keys(HOLES))("is repaired and undone with a hole in %s", async (where) => {
    const { path, bytes, opened } = imageWithHoles(card, HOLES[where]);
    const image = await opened();
    expect((await image.repair()).status).toBe("repaired");
    expect(faultsOf(await image.audit())).toEqual([]);
    const seen = readFiles(readFileSync(path));
    const lost = card.files.filter((file) => file.size > 0 && !opensSomeFile(seen, file.bytes));
    // exFAT has one FAT, so nothing but their content can put its fragmented files together.
    const isOwed = (file) => type === "fat32" || where !== "the FAT" || !file.chained;
    expect(lost.filter(isOwed).map((file) => file.path)).toEqual([]);
    await image.undo();
    expect(readFileSync(path).equals(bytes)).toBe(true);
    expect(await holeSectors(path)).toEqual(HOLES[where]);
  });
});

test("a chain that is rebuilt across a hole is never called certain", async () => {
  const card = usedCard("fat32");
  const path = "/DCIM/100CANON/IMG_0007.JPG";
  const { clusters } = fileOf(card, path);
  const afterJump = clusters.findIndex((at, index) => index > 0 && at !== clusters[index - 1] + 1);
  const tables = card.geometry.fatOffsets.map((fat) => [fat / 512, 1]);
  const { opened } = imageWithHoles(card, [...tables, [sectorIn(card, path, afterJump), 8]]);
  const faults = faultsOf(await (await opened()).audit()).filter((fault) => fault.path === path);
  expect(faults.map(({ certainty }) => certainty)).toEqual(["guess"]);
});
