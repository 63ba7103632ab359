import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { faultsOf } from "../cli/card-files.js";
import { readFiles, wholeFiles } from "../support/cards/index.js";
import { DyingCard } from "../support/dying-card.js";
import { runCli, scratchFolder } from "../support/run-cli.js";
import { holeSectors, imageOf, imageWithHoles, sectorIn, usedCard, writeMap } from "./support.js";

const card = usedCard("fat32");
const PHOTO = "/DCIM/100CANON/IMG_0005.JPG";

function holeNotes(report) {
  return report.volumes[0].findings.filter(({ code }) => code === "image-hole");
}

describe("a map", () => {
  const patches = [[sectorIn(card, PHOTO, 2), 2]];

  test.each(["card.img.map", "card.map", "card.mapfile", "card.log"])(
    "called %s is found, and the file that it hits is named",
    async (name) => {
      const report = await (await imageWithHoles(card, patches, name).opened()).audit();
      expect(holeNotes(report).map(({ path }) => path)).toEqual([undefined, PHOTO]);
      expect(holeNotes(report)[1].sectors).toEqual([patches[0][0], patches[0][0] + 1]);
    },
  );

  test("is taken from --map by audit, verify and rescue", async () => {
    const { folder: cwd } = imageWithHoles(card, patches, "elsewhere");
    const run = async (...args) =>
      (await runCli([...args, "card.img", "--map", "elsewhere", "--json"], { cwd })).json()[0];
    expect(holeNotes(await run("audit"))).toHaveLength(2);
    const rescued = (await run("rescue", "--out", "out")).files;
    expect(rescued.filter((file) => file.unreadableBytes > 0)).toMatchObject([
      { path: PHOTO, unreadableBytes: 1024 },
    ]);
    const verified = (await run("verify")).files;
    expect(verified.filter(({ state }) => state === "unreadable")).toMatchObject([{ path: PHOTO }]);
  });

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

test("what a repair has written is no hole, and no resume writes over it", async () => {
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
