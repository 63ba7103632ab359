import { execFileSync } from "node:child_process";
import { appendFileSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { canMount, MOUNT_TOOLS, whileMounted } from "../support/cards/exfat-mount.js";
import { adoptCard, cameraCard, damageFor, losses, readFiles } from "../support/cards/index.js";
import { inScratchFolder, readTree, saveImage } from "../support/cards/judges.js";
import {
  expectFsckClean,
  expectHealthy,
  expectOneOf,
  expectSound,
  proveRepair,
} from "../support/proof/expectations.js";
import { WatchedCard } from "../support/proof/watched-card.js";
import { needTools, skipUnless } from "../support/tools.js";

const CLUSTER = 4096;
const model = cameraCard("exfat", { clusterBytes: CLUSTER, clusters: 600 });
let written: Uint8Array | undefined;

function needMounts(context) {
  needTools(context, "mkfs.exfat", ...MOUNT_TOOLS);
  skipUnless(context, canMount(), "needs root, loop devices and FUSE");
}

/** Copies the model's files in. A chained one is written in two halves, with a file between. */
function copyFiles(folder: string) {
  const append = (path: string, bytes: Uint8Array) => {
    mkdirSync(dirname(folder + path), { recursive: true });
    appendFileSync(folder + path, bytes);
  };
  for (const [index, { path, bytes, chained }] of model.files.entries()) {
    const half = chained ? 4 * CLUSTER : bytes.length;
    append(path, bytes.subarray(0, half));
    if (half >= bytes.length) continue;
    append(`/MISC/GAP${index}.BIN`, Buffer.alloc(100, index));
    append(path, bytes.subarray(half));
  }
}

/** A card that mkfs.exfat formatted and exfat-fuse filled. */
function writtenByFuse() {
  written ??= inScratchFolder((folder) => {
    const path = saveImage(join(folder, "card.img"), new Uint8Array(5 * 2 ** 20));
    execFileSync("mkfs.exfat", ["-c", `${CLUSTER}`, "-b", "64K", "-L", "CAMERA", path]);
    whileMounted(path, "rw", copyFiles);
    return new Uint8Array(readFileSync(path));
  });
  return written.slice();
}

function readByFuse(volume: Uint8Array) {
  return inScratchFolder((folder) =>
    whileMounted(saveImage(join(folder, "card.img"), volume), "ro", readTree),
  );
}

test("exfat-fuse reads every file of a test card", (context) => {
  needMounts(context);
  expect(losses(model, readByFuse(model.image))).toEqual([]);
});

test("a card that exfat-fuse wrote is healthy, and the independent reader reads it", async (context) => {
  needMounts(context);
  const image = writtenByFuse();
  expect(losses(model, readFiles(image))).toEqual([]);
  const watched = new WatchedCard(image);
  expectSound(watched, await expectHealthy(watched));
});

/** These need a FAT chain on a file in one piece, and exfat-fuse never writes that. */
const NEEDS_NEEDLESS_CHAIN =
  /^(two-short|chain-cut-twice|stretch-gone|chain-gone|lost-chain-that-loops)/;
const all = damageFor("exfat");
const hasFragmentedTwin = ({ name }) =>
  name !== "lost-chain" && all.some((other) => other.name === `${name}-fragmented`);

for (const what of all.filter(
  (each) => !NEEDS_NEEDLESS_CHAIN.test(each.name) && !hasFragmentedTwin(each),
)) {
  test(`a card that exfat-fuse wrote mounts with every file after ${what.name}`, async (context) => {
    needMounts(context);
    const card = adoptCard(writtenByFuse());
    what.apply(card);
    const repaired = await proveRepair(card);
    expectOneOf(what.codes, repaired.faults);
    expect(losses(card, readByFuse(repaired.volume))).toEqual([]);
    expectFsckClean(context, repaired);
  });
}
