import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { KIB } from "../../src/base/bytes.js";
import { formatBytes } from "../../src/base/wording.js";
import { photoName, sequence } from "../support/cards/index.js";
import { touches, withZerosAt } from "../support/dying-card.js";
import { failingFile } from "../support/failing-file.js";
import { runCli, scratchFolder, startCli } from "../support/run-cli.js";
import { needTools } from "../support/tools.js";
import { badPatchesIn, blocksIn, sectorIn, usedCard } from "./support.js";

const CLUSTER_BYTES = 32 * KIB;
/** 134 MB, of which 40 photos take 30%. */
const card = usedCard("exfat", {
  clusterBytes: CLUSTER_BYTES,
  clusters: 4096,
  files: Array.from({ length: 40 }, (_, index) => ({
    path: `/DCIM/100CANON/${photoName(index + 1)}`,
    size: 900_000 + 5000 * index,
    content: "jpeg",
  })),
});
const SECTORS = card.image.length / 512;
const inPhoto = (number, sector) => sectorIn(card, photoName(number)) + sector;

const NO_BOOT_SECTOR = "the first 64 sectors of the volume";
const FAULTS = {
  "one bad sector": [[inPhoto(7, 301), 1]],
  "12 scattered sectors": Array.from({ length: 12 }, (_, index) => [20_011 * (index + 1), 1]),
  "a 256 KiB patch in the photos and one in the free space": [
    [inPhoto(12, 77), 512],
    [SECTORS - 50_001, 512],
  ],
  [NO_BOOT_SECTOR]: [[card.geometry.offset / 512, 64]],
};

/** How many reads it took to have every photo that has no bad sector. */
function readsToEveryPhoto(reads, patches) {
  const readAt = new Uint32Array(SECTORS);
  for (const [index, { offset, bytes, failed }] of [...reads.entries()].reverse()) {
    if (!failed) readAt.fill(index + 1, offset / 512, (offset + bytes) / 512);
  }
  let last = 0;
  for (const { clusters, size } of card.files) {
    const [first, count] = [card.clusterOffset(clusters[0]) / 512, Math.ceil(size / 512)];
    if (!touches(patches, first, count))
      last = Math.max(last, ...readAt.subarray(first, first + count));
  }
  return last;
}

function ddrescue(source, out, ...options) {
  execFileSync("ddrescue", ["--quiet", "--sparse", ...options, source, out, `${out}.map`]);
}

function expectBestCopy(out, patches) {
  const expected = withZerosAt(card.image, patches);
  expect(readFileSync(out).equals(expected)).toBe(true);
  expect(badPatchesIn(`${out}.map`)).toEqual(patches);
}

test.for(Object.keys(FAULTS))(
  "with %s, it matches ddrescue at less cost",
  async (name, context) => {
    needTools(context, "ddrescue");
    const patches = FAULTS[name];
    const { path, takeReads } = await failingFile(context, card.image, patches);
    const [theirs, ours] = ["theirs.img", "ours.img"].map((file) => join(scratchFolder(), file));
    const cost = (reads) => ({
      reads: reads.length,
      failed: reads.filter(({ failed }) => failed).length,
      toEveryPhoto: readsToEveryPhoto(reads, patches),
    });
    ddrescue(path, theirs);
    const ofDdrescue = cost(takeReads());
    expect((await runCli(["image", path, "--out", ours])).code).toBe(4);
    const ofCardmend = cost(takeReads());
    console.log(name, JSON.stringify({ ofDdrescue, ofCardmend }));

    expectBestCopy(ours, patches);
    expect(readFileSync(ours).equals(readFileSync(theirs))).toBe(true);
    expect(blocksIn(`${ours}.map`)).toEqual(blocksIn(`${theirs}.map`));
    expect(ofCardmend.failed).toBeLessThanOrEqual(ofDdrescue.failed);
    // With no boot sector there is no order to learn, so the two are about level.
    if (name === NO_BOOT_SECTOR) return;
    expect(ofCardmend.toEveryPhoto).toBeLessThan(ofDdrescue.toEveryPhoto);
  },
);

const SMALL_PATCH = [[inPhoto(3, 50), 200]];

test("it goes on from where ddrescue stopped", async (context) => {
  needTools(context, "ddrescue");
  const { path } = await failingFile(context, card.image, SMALL_PATCH);
  const out = join(scratchFolder(), "card.img");
  ddrescue(path, out, "--no-scrape", "--size=20MiB");
  expect((await runCli(["image", path, "--out", out])).code).toBe(4);
  expectBestCopy(out, SMALL_PATCH);
});

test.for([
  ["SIGINT", "ddrescue"],
  ["SIGKILL", "cardmend"],
])("after %s among slow failures, %s goes on", async ([signal, next], context) => {
  needTools(context, "ddrescue");
  const patches = [[inPhoto(3, 50), 12]];
  const { path, allReads, takeReads } = await failingFile(context, card.image, patches, 0.3);
  const out = join(scratchFolder(), "card.img");
  const failures = () => allReads().filter(({ failed }) => failed).length;
  const { child, finished } = startCli(["image", path, "--out", out]);
  await vi.waitUntil(() => failures() >= 10, { timeout: 120_000, interval: 50 });
  child.kill(signal);
  const failuresAtSignal = failures();
  expect((await finished).code).toBe(signal === "SIGINT" ? 32 : null);
  expect(failures()).toBeLessThanOrEqual(failuresAtSignal + 1);

  takeReads();
  if (next === "ddrescue") ddrescue(path, out);
  else expect((await runCli(["image", path, "--out", out])).code).toBe(4);
  expectBestCopy(out, patches);
  const readAgain = takeReads().reduce((sum, { bytes }) => sum + bytes, 0);
  expect(readAgain).toBeLessThan(card.image.length - 30e6);
});

test("what ewfacquire could not read is a hole in its E01", async (context) => {
  needTools(context, "ewfacquire", "losetup");
  const content = card.image.subarray(0, 8192 * KIB);
  const { path } = await failingFile(context, content, [[inPhoto(2, 70), 2]]);
  const cwd = scratchFolder();
  // It goes on past an error only on a drive.
  const loop = execFileSync("losetup", ["--find", "--show", "--read-only", path]).toString().trim();
  try {
    execFileSync("ewfacquire", ["-u", "-q", "-t", "card", "-c", "fast", loop], {
      cwd,
      stdio: "pipe",
    });
  } finally {
    execFileSync("losetup", ["--detach", loop]);
  }
  const [report] = (await runCli(["audit", "card.E01", "--json"], { cwd })).json();
  const holes = report.volumes[0].findings.filter(({ code }) => code === "image-hole");
  const listed = execFileSync("ewfinfo", ["-e", "card.E01"], { cwd, encoding: "utf8" });
  // The kernel reads ahead, so how much is lost around the bad sectors differs from run to run.
  const lost = [...listed.matchAll(/sector\(s\): (\d+) - \d+ number: (\d+)/g)].map(
    ([, first, count]) => [Number(first), Number(count)] as const,
  );
  const lostSectors = lost.reduce((sum, [, count]) => sum + count, 0);
  expect(holes[0].message).toContain(formatBytes(lostSectors * 512));
  const expected = card.files.flatMap(({ path, clusters, size }) => {
    const sectors = sequence(card.clusterOffset(clusters[0]) / 512, Math.ceil(size / 512));
    const firstLost = sectors.find((sector) => touches(lost, sector, 1));
    return firstLost === undefined ? [] : [[path, firstLost]];
  });
  expect(expected.map(([path]) => path)).toContain(`/DCIM/100CANON/${photoName(2)}`);
  expect(holes.slice(1).map(({ path, sectors }) => [path, sectors[0]])).toEqual(expected);
});
