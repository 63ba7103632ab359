import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { auditDevice } from "../../src/audit/audit.js";
import { verify } from "../../src/verify/verify.js";
import { buildCard, type CardType, sequence } from "../support/cards/index.js";
import { FaultyDevice } from "../support/faulty-device.js";
import { makeClip } from "../support/media/clips.js";
import { makePhoto } from "../support/media/photos.js";
import { MemoryDevice } from "../support/memory-device.js";
import { runCli, scratchFolder } from "../support/run-cli.js";

const CLUSTER = 4096;
const PHOTOS = sequence(0, 10).map((seed) => ({
  path: `/DCIM/IMG_${seed}.JPG`,
  content: makePhoto({ seed, bytes: 40_000, thumbnail: true }),
}));

function cardOf(files = PHOTOS, type: CardType = "fat32") {
  const card = buildCard({ type, clusterBytes: CLUSTER, files });
  const startOf = (index: number) => card.clusterOffset(card.entry(files[index].path).clusters[0]);
  return { card, image: card.image, startOf };
}

async function verifyDevice(device, options = {}) {
  return verify(device, (await auditDevice(device)).volumes, options);
}

const verifyImage = (image: Uint8Array) => verifyDevice(MemoryDevice.fromBytes(image));

function saved(image: Uint8Array) {
  const path = join(scratchFolder(), "card.img");
  writeFileSync(path, image);
  return path;
}

test("a healthy card is clean, and is left as it was", async () => {
  const others = [
    { path: "/CLIP.MP4", content: makeClip({ seed: 1, bytes: 30_000 }), placement: "fragmented" },
    { path: "/NOTES.TXT", content: Buffer.from("f/8 and be there") },
  ];
  const { image } = cardOf([...PHOTOS, ...others], "exfat");
  const path = saved(image);
  const result = await runCli(["verify", path, "--json"]);
  const [report] = result.json();
  expect([result.code, report.schema, report.status, report.faults]).toEqual([0, 1, "clean", 0]);
  expect(report.files.filter(({ state }) => state === "whole")).toHaveLength(11);
  expect(report.files).toContainEqual({
    path: "/NOTES.TXT",
    partition: null,
    bytes: 16,
    state: "unchecked",
  });
  expect(readFileSync(path).equals(image)).toBe(true);
});

test("each ruined photo is named, with how much of it is good, and the bad come first on the sheet", async () => {
  const { image, startOf } = cardOf();
  image.fill(0, startOf(1) + 20_480, startOf(1) + 24_576);
  image.fill(0xff, startOf(4) + 12_288, startOf(4) + 40_000);
  image.fill(0, startOf(9), startOf(9) + 40_000);
  const sheet = join(scratchFolder(), "photos.html");
  const { code, stdout } = await runCli(["verify", saved(image), "--html", sheet]);
  expect(code).toBe(4);
  expect(stdout.match(/IMG_\d/g)).toEqual(["IMG_1", "IMG_4", "IMG_9"]);
  expect(stdout).toMatch(/IMG_1.JPG\s+Part of the picture is blank. The first 20.\d KB/);
  expect(stdout).toContain("Read 10 files: 3 damaged, 7 whole.");
  expect(stdout).not.toContain("fake");
  const page = readFileSync(sheet, "utf8");
  expect(page.match(/(?<=>IMG_)\d/g).join("")).toBe("1490235678");
  expect(page.match(/data:image\/jpeg/g)).toHaveLength(9);
});

test("a photo whose chain is broken is not passed as it stands", async () => {
  const { card, image } = cardOf();
  card.link(card.entry(PHOTOS[2].path).clusters[3], 0);
  const result = await runCli(["verify", saved(image), "--json"]);
  const [report] = result.json();
  expect([result.code, report.status]).toEqual([4, "damaged"]);
  expect(report.files.filter((file) => file.needsRepair).map(({ path }) => path)).toEqual([
    PHOTOS[2].path,
  ]);
});

test("a hole in the map makes its file unreadable", async () => {
  const { image, startOf } = cardOf();
  const path = saved(image);
  const hole = startOf(3) + 8192;
  const lines = [
    "0 + 1",
    `0 ${hole} +`,
    `${hole} 512 -`,
    `${hole + 512} ${image.length - hole - 512} +`,
  ];
  writeFileSync(`${path}.holes`, `${lines.join("\n")}\n`);
  const [{ files }] = (await runCli(["verify", path, "--map", `${path}.holes`, "--json"])).json();
  expect(files.filter(({ state }) => state !== "whole")).toMatchObject([
    { path: PHOTOS[3].path, state: "unreadable", goodBytes: 8192 },
  ]);
});

test("so do a bad sector and the end of an image that is cut short", async () => {
  const { image, startOf } = cardOf();
  const medium = MemoryDevice.fromBytes(image.subarray(0, startOf(9) + 8192));
  const device = new FaultyDevice(medium, {
    unreadable: (sector) => sector === startOf(2) / 512 + 20,
  });
  const { files, fake } = await verifyDevice(device);
  expect(files.filter(({ state }) => state !== "whole")).toMatchObject([
    {
      path: PHOTOS[2].path,
      state: "unreadable",
      reason: expect.stringContaining("could not be read"),
    },
    { path: PHOTOS[9].path, state: "unreadable", reason: expect.stringContaining("past the end") },
  ]);
  expect(fake).toBeNull();
});

test("a long clip in fragments is read to its end, or to its first bad sector", async () => {
  const content = makeClip({ seed: 2, bytes: 2_500_000 });
  const files = [{ path: "/CLIP.MP4", content, placement: "fragmented" }];
  const card = buildCard({ type: "exfat", clusterBytes: CLUSTER, files });
  const medium = MemoryDevice.fromBytes(card.image);
  expect((await verifyDevice(medium)).files[0].state).toBe("whole");
  const bad = card.clusterOffset(card.entry("/CLIP.MP4").clusters[300]) / 512 + 1;
  const device = new FaultyDevice(medium, { unreadable: (sector) => sector === bad });
  expect((await verifyDevice(device)).files).toMatchObject([
    { state: "unreadable", goodBytes: expect.closeTo(300 * CLUSTER, -4) },
  ]);
});

test("progress runs to the total, and a signal stops it", async () => {
  const device = MemoryDevice.fromBytes(cardOf().image);
  const seen = [];
  await verifyDevice(device, { onProgress: (progress) => seen.push(progress) });
  expect(seen.at(-1)).toMatchObject({ doneBytes: 400_000, totalBytes: 400_000 });
  await expect(verifyDevice(device, { signal: AbortSignal.abort() })).rejects.toMatchObject({
    code: "cancelled",
  });
});

describe("a fake card", () => {
  test.each([0, 0xff])("reads as %i past its real size", async (blank) => {
    const { image, startOf } = cardOf();
    const realBytes = startOf(5) + 8192;
    image.fill(blank, realBytes);
    expect((await verifyImage(image)).fake).toEqual({
      realBytes,
      claimedBytes: image.length,
      beyond: "blank",
    });
  });

  test.each([2 ** 18, 301 * 1024])("repeats its first %i bytes", async (realBytes) => {
    const { image } = cardOf();
    for (let at = realBytes; at < image.length; at += realBytes) image.copyWithin(at, 0, realBytes);
    expect((await verifyImage(image)).fake).toMatchObject({ realBytes, beyond: "repeats" });
  });

  test("is told so in plain words", async () => {
    const { image, startOf } = cardOf();
    const { stdout } = await runCli(["verify", saved(image.fill(0, startOf(5)))]);
    expect(stdout.replace(/\s+/g, " ")).toMatch(
      /probably a fake. It claims 4.\d MB, but really holds about 2\d\d KB/,
    );
  });

  test("is not a card that lost its last two photos, or has data past the blank ones", async () => {
    const { image, startOf } = cardOf();
    expect((await verifyImage(Buffer.from(image).fill(0, startOf(8)))).fake).toBeNull();
    expect((await verifyImage(Buffer.from(image).fill(0, startOf(3), startOf(9)))).fake).toBeNull();
    const withOldData = Buffer.from(image)
      .fill(0, startOf(5))
      .fill("old photos", 2 ** 21);
    expect((await verifyImage(withOldData)).fake).toBeNull();
  });

  test("is not a card with copies of its photos, and some damage before them", async () => {
    const copies = PHOTOS.slice(5).map(({ path, content }) => ({
      path: path.replace("IMG", "COPY"),
      content,
    }));
    const { image, startOf } = cardOf([...PHOTOS, ...copies]);
    expect((await verifyImage(image.fill(0, startOf(1), startOf(4)))).fake).toBeNull();
  });
});
