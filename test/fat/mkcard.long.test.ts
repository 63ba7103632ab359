import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { runTool } from "../support/cards/judges.js";
import {
  codesOf,
  expectExactUndo,
  expectNoComplaint,
  expectOneOf,
  expectRepaired,
  faultsOf,
} from "../support/proof/expectations.js";
import {
  copyImage,
  cutOutVolume,
  expectSameImage,
  lastWriteTo,
  openImage,
} from "../support/proof/images.js";
import { WatchedCard } from "../support/proof/watched-card.js";
import { runCli, scratchFolder } from "../support/run-cli.js";
import { needTools } from "../support/tools.js";

const FAT32_ONLY = {
  "free-count": "free-count-wrong",
  "next-free": "next-free-invalid",
  "fsinfo-wiped": "fsinfo-damaged",
  "backup-fsinfo-erased": "backup-fsinfo-damaged",
  "backup-boot-wiped": "backup-boot-damaged",
  "boot-wiped": "boot-sector-damaged",
};
const TABLE_FAULTS = {
  "dirty-boot": "dirty",
  "dirty-fat": "dirty",
  "fat1-zeroed": "fat-copies-differ",
  "fat1-erased": "fat-copies-differ",
  "fat2-zeroed": "fat-copies-differ",
};
const CHAIN_FAULTS = {
  "lost-chain": "lost-chain",
  "zero-size": "size-zero",
  "cross-link": "cross-link",
  loop: "chain-loop",
  "out-of-range": "chain-broken",
  "short-chain": "chain-short",
};
const CODES = { ...FAT32_ONLY, ...TABLE_FAULTS, ...CHAIN_FAULTS };
const FAT16_FAULTS = Object.keys({ ...TABLE_FAULTS, ...CHAIN_FAULTS });
const HEALTHY = [
  "ok-free-unknown",
  "ok-linux-hint",
  "ok-windows-hint",
  "ok-stale-backup-fsinfo",
  "ok-no-backup-fsinfo",
  "ok-top-bits",
  "ok-second-fat-active",
];

const FAT32 = "--size 34M --file-size 16K --fill .03";
const FAT16 = "--fat 16 --size 16M --cluster 2K --file-size 64K --fill .2";
const SHAPES = {
  FAT32,
  "scattered FAT32": `${FAT32} --scatter`,
  FAT16,
  "scattered FAT16": `${FAT16} --scatter`,
  "FAT32 behind an MBR": `${FAT32} --size 40M --table mbr --seed 2`,
  "FAT32 behind a GPT": `${FAT32} --size 40M --table gpt --scatter --seed 3`,
  "FAT32 of 4096-byte sectors":
    "--size 270M --sector 4096 --cluster 4K --file-size 128K --fill .04 --seed 4",
};

let python: string | undefined;

/** Finds the interpreter once: a version manager's shim takes longer to start than these scripts run. */
function runScript(name: string, args: string[]) {
  python ??= runTool("python3", ["-c", "import sys; print(sys.executable)"]).output.trim();
  return runTool(python, ["-I", "-S", `scripts/${name}`, ...args]).output;
}

function mkcard(context, shape: string, faults: string[]) {
  needTools(context, "python3", "mkfs.fat", "fsck.fat", "sfdisk", "mcopy");
  const path = join(scratchFolder(), "card.img");
  const options = [...shape.split(" "), ...faults.flatMap((fault) => ["--fault", fault])];
  const json = runScript("mkcard", [path, ...options]);
  writeFileSync(`${path}.json`, json);
  return { path, truth: JSON.parse(json) };
}

/** By fsck.fat and mtools. Only a photo whose entry was deleted may be out of its place. */
function expectEveryPhotoKept({ path, truth }, faults: string[]) {
  expectNoComplaint(runTool("fsck.fat", ["-n", cutOutVolume(path, truth.offset)]));
  const survivors = JSON.parse(runScript("survivors", [path, `${path}.json`]));
  expect(survivors).toMatchObject({ lost: [], harmed: [] });
  expect(survivors.salvaged).toBeLessThanOrEqual(faults.includes("lost-chain") ? 1 : 0);
}

async function proveInProcess(context, shape: string, faults: string[]) {
  const card = mkcard(context, shape, faults);
  const watched = new WatchedCard(openImage(card.path));
  const before = await expectRepaired(watched);
  expectEveryPhotoKept(card, faults);
  await expectExactUndo(watched);
  return faultsOf(before);
}

function figuresOf({ offset, clusters, freeClusters, firstFree }) {
  return { offset, clusters, freeClusters, firstFree };
}

describe("the command line", () => {
  test.for(Object.keys(CODES))("finds, repairs and undoes %s", async (fault, context) => {
    const card = mkcard(context, FAT32, [fault]);
    const original = copyImage(card.path);
    const made = lastWriteTo(card.path);

    const audit = await runCli(["audit", card.path, "--json"]);
    const [volume] = audit.json()[0].volumes;
    expect(audit.code).toBe(4);
    expect(codesOf(volume.findings)).toContain(CODES[fault]);
    expect(volume).toMatchObject(figuresOf(card.truth));
    expect(lastWriteTo(card.path)).toBe(made);

    expect((await runCli(["repair", card.path, "--yes"])).code).toBe(1);
    expect((await runCli(["audit", card.path])).code).toBe(0);
    expectEveryPhotoKept(card, [fault]);

    expect((await runCli(["undo", card.path, "--yes"])).code).toBe(0);
    expectSameImage(card.path, original);
  });

  test.for(HEALTHY)("passes %s and writes nothing to it", async (oddity, context) => {
    const { path, truth } = mkcard(context, FAT32, [oddity]);
    const made = lastWriteTo(path);
    for (const command of [["audit"], ["repair", "--yes"]]) {
      const result = await runCli([...command, path, "--json"]);
      expect(result.code).toBe(0);
      expect(result.json()).toMatchObject([
        { status: "clean", volumes: [figuresOf(truth)], io: { bytesWritten: 0 } },
      ]);
    }
    expect(lastWriteTo(path)).toBe(made);
  });
});

describe("one fault at a time", () => {
  const cases = [
    ...Object.keys(CODES).map((fault) => ["scattered FAT32", fault]),
    ...FAT16_FAULTS.flatMap((fault) => [
      ["FAT16", fault],
      ["scattered FAT16", fault],
    ]),
  ];
  test.for(cases)("%s with %s", async ([shape, fault], context) => {
    expectOneOf([CODES[fault]], await proveInProcess(context, SHAPES[shape], [fault]));
  });
});

describe.for(Object.keys(SHAPES))("faults together on %s", (shape) => {
  const all = shape.includes("FAT16") ? FAT16_FAULTS : Object.keys(CODES);
  // fat1 and fat2 name the same sector, so in the second set both copies lose that stretch. A photo
  // in it that has also lost its entry looks like any deleted photo.
  const omissions = [
    ["boot-wiped", "fat2-zeroed"],
    ["backup-boot-wiped", "fat1-erased", "lost-chain"],
  ];
  test.for(omissions.map((omitted) => [omitted]))("all but %s", async ([omitted], context) => {
    const faults = all.filter((fault) => !omitted.includes(fault));
    expectOneOf(["dirty"], await proveInProcess(context, SHAPES[shape], faults));
  });
});

test("all 17 faults at once, which leave no boot sector", async (context) => {
  const faults = await proveInProcess(context, "--file-size 64K --fill .3", Object.keys(CODES));
  expectOneOf(["boot-sector-damaged"], faults);
});
