import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Card } from "../../src/app/card.js";
import { open } from "../../src/app/index.js";
import { holesOf } from "../../src/device/block-device.js";
import { faultsOf } from "../cli/card-files.js";
import { opensSomeFile, readFiles, wholeFiles } from "../support/cards/index.js";
import { DyingCard, withZerosAt } from "../support/dying-card.js";
import { scratchFolder } from "../support/run-cli.js";
import { imageOf, sectorIn, usedCard, writeMap } from "./support.js";

const CARDS = { fat32: usedCard("fat32"), exfat: usedCard("exfat", { clusters: 2100 }) };
const PHOTO = "/DCIM/100CANON/IMG_0005.JPG";

function imageWithHoles(card, patches, mapName = "card.img.map") {
  const folder = scratchFolder();
  const path = join(folder, "card.img");
  const bytes = withZerosAt(card.image, patches);
  writeFileSync(path, bytes);
  writeMap(join(folder, mapName), bytes.length, patches);
  const opened = (options = {}) => open(path, { journal: join(folder, "journals"), ...options });
  return { folder, path, bytes, opened };
}

function holeNotes(report) {
  return report.volumes[0].findings.filter(({ code }) => code === "image-hole");
}

async function holeSectors(path) {
  const card = await Card.locate(path);
  const holes = holesOf(await card.open(false), { offset: 0, bytes: 2 ** 40 });
  await card.close();
  return holes.map(({ offset, bytes }) => [offset / 512, bytes / 512]);
}

describe("a map", () => {
  const card = CARDS.fat32;
  const patches = [[sectorIn(card, PHOTO, 2), 2]];

  test.each(["card.img.map", "card.map", "card.mapfile", "card.log"])(
    "called %s is found, and the file that it hits is named",
    async (name) => {
      const report = await (await imageWithHoles(card, patches, name).opened()).audit();
      expect(holeNotes(report).map(({ path }) => path)).toEqual([undefined, PHOTO]);
      expect(holeNotes(report)[1].sectors).toEqual([patches[0][0], patches[0][0] + 1]);
    },
  );

  test("that is missing, malformed or too long is refused, but a stray log is not", async () => {
    const { folder, path, bytes, opened } = imageWithHoles(card, [], "long");
    const codeWith = async (map = undefined) =>
      (await opened({ map })).audit().then(
        ({ status }) => status,
        ({ code }) => code,
      );
    writeFileSync(join(folder, "card.log"), "Copied on Monday.");
    expect(await codeWith()).toBe("clean");
    expect(await codeWith(join(folder, "card.log"))).toBe("bad-map");
    expect(await codeWith(join(folder, "none"))).toBe("bad-map");
    expect(await codeWith(writeMap(join(folder, "long"), 2 * bytes.length, []))).toBe("bad-map");
    writeFileSync(`${path}.map`, "0 + 1\n0 0x");
    expect(await codeWith()).toBe("bad-map");
  });

  test("tells an image that ddrescue has not finished from a volume that is cut short", async () => {
    const { path, bytes, opened } = imageWithHoles(card, [[card.image.length / 512 - 2048, 2048]]);
    writeFileSync(path, bytes.subarray(0, -2048 * 512));
    expect(faultsOf(await (await opened()).audit())).toEqual([]);
  });
});

describe.each(["fat32", "exfat"])("the image of a failing %s card", (type) => {
  const card = CARDS[type];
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

test("what a repair has written is no hole, and no resume writes over it", async () => {
  const card = CARDS.fat32;
  const patches = [
    [card.geometry.fatOffsets[0] / 512, 1],
    [sectorIn(card, PHOTO, 2), 2],
  ];
  const { path, opened } = imageWithHoles(card, patches);
  const map = readFileSync(`${path}.map`, "utf8");
  const image = await opened();
  expect(holeNotes(await image.audit())[1].message).toMatch(/512 bytes of allocation table 1/);
  await image.repair();
  expect(await holeSectors(path)).toEqual([patches[1]]);
  expect(readFileSync(`${path}.map`, "utf8")).toBe(map);
  expect(wholeFiles(card, readFiles(readFileSync(path)))).toHaveLength(card.files.length - 1);

  const resume = () => imageOf(new DyingCard(card.image), { out: path, retries: 1 });
  await expect(resume()).rejects.toMatchObject({ code: "image-repaired" });
  await image.undo();
  expect((await resume()).status).toBe("complete");
  expect(readFileSync(path).equals(card.image)).toBe(true);
  expect(await holeSectors(path)).toEqual([]);
});

test("a record of written sectors in version 1 is read", async () => {
  const path = join(scratchFolder(), "card.img");
  writeFileSync(path, Buffer.alloc(8 * 512).fill(1, 3 * 512, 6 * 512));
  writeMap(`${path}.map`, 8 * 512, [[1, 6]]);
  copyFileSync("test/fixtures/written-v1/card.img.map.written", `${path}.map.written`);
  expect(await holeSectors(path)).toEqual([
    [1, 2],
    [5, 2],
  ]);
  rmSync(`${path}.map.written`);
  expect(await holeSectors(path)).toEqual([[1, 6]]);
});
