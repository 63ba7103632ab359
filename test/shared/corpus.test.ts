import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { mountCard, readFiles, sameBytes } from "../support/cards/index.js";
import { checkerFor, runTool } from "../support/cards/judges.js";
import {
  codesOf,
  expectExactUndo,
  expectHealthy,
  expectNoComplaint,
  expectRepaired,
  faultMessages,
  faultsOf,
} from "../support/proof/expectations.js";
import { cutOutVolume, openImage, unpack } from "../support/proof/images.js";
import { WatchedCard } from "../support/proof/watched-card.js";
import { runCli } from "../support/run-cli.js";
import { needTools } from "../support/tools.js";

const CORPUS = "../shared/corpus";
const EXIT_CODES = { healthy: [0], damaged: [4], "not-fat": [8], either: [0, 4] };

/** What fsck.fat says of a label, which a repair never changes. */
const LABEL_REMARKS = [
  /^(Volume label|Label in boot sector|Label '.*' stored in boot sector|There is no label in boot sector)/,
  /^ {2}Auto-(removing|copying) .*label/,
  /^Leaving filesystem unchanged/,
];
/** fsck.exfat 1.2.0 does not know vendor entries, and rejects the sound ones in this image. */
const DISAGREEMENTS = {
  "exfatprogs/bad_dentries2.img.xz": [/vendor/i, /: corrupted\.|: files corrupted/],
};

const [columns, ...lines] = readFileSync(`${CORPUS}/manifest.tsv`, "utf8")
  .trimEnd()
  .split("\n")
  .map((line) => line.split("\t"));
const manifest = lines.map((cells) =>
  Object.fromEntries(columns.map((column, index) => [column, cells[index]])),
);

function check(path: string, row) {
  return runTool(checkerFor(row.format), ["-n", cutOutVolume(path, Number(row.offset))]);
}

function expectFiguresOfFsck(path: string, row, summary) {
  expect(summary).toMatchObject({ type: row.format, offset: Number(row.offset) });
  if (row.format === "exfat") return;
  const [, used, clusters] = /(\d+)\/(\d+) clusters/.exec(check(path, row).output).map(Number);
  expect(summary).toMatchObject({ clusters, freeClusters: clusters - used });
}

/** The files whose chains and sizes agree, and that share no cluster. */
function wholeFilesOn(watched: WatchedCard, offset: number) {
  const mounted = mountCard(watched.medium, offset);
  if (!mounted) return [];
  const problems = mounted.problems().filter((problem) => !problem.endsWith("marked free"));
  return mounted.entries
    .filter(
      ({ isFolder, path }) =>
        !isFolder &&
        !problems.some((problem) => problem.startsWith(`${path}:`) || problem.endsWith(` ${path}`)),
    )
    .map((entry) => ({ path: entry.path, bytes: mounted.contents(entry) }));
}

async function expectMended(path: string, row, watched: WatchedCard) {
  const offset = Number(row.offset);
  const whole = wholeFilesOn(watched, offset);
  const before = await expectRepaired(watched);
  const renames = faultsOf(before).some(({ code }) =>
    /^name-|^entry-damaged|^long-name/.test(code),
  );
  const after = readFiles(watched.medium, offset);
  const isKept = ({ path, bytes }) =>
    sameBytes(after.get(path), bytes) ||
    (renames && [...after.values()].some((other) => sameBytes(other, bytes)));
  expect(whole.filter((file) => !isKept(file)).map((file) => file.path)).toEqual([]);
  expect(after.size).toBeGreaterThanOrEqual(whole.length);
  expectNoComplaint(check(path, row), DISAGREEMENTS[row.file] ?? LABEL_REMARKS);
  await expectExactUndo(watched);
}

test("the manifest lists the corpus", () => {
  expect(manifest.length).toBeGreaterThan(100);
});

for (const row of manifest) {
  test(`${row.file} is ${row.expect}`, async (context) => {
    needTools(context, "xz", "fsck.fat", "fsck.exfat");
    const path = unpack(`${CORPUS}/${row.file}`);
    const { code, stdout } = await runCli(["audit", path, "--json"]);
    expect(EXIT_CODES[row.expect], stdout.slice(0, 2000)).toContain(code);
    if (row.expect === "not-fat") return;

    const watched = new WatchedCard(openImage(path));
    if (code === 0) {
      const audit = await expectHealthy(watched);
      if (row.expect === "healthy") expectFiguresOfFsck(path, row, audit.volumes[0].summary);
    } else if (row.truncated === "yes") {
      const { before, after } = await watched.repair();
      expect(codesOf(faultsOf(before))).toContain("volume-cut-short");
      expect(faultMessages(after)).toEqual(faultMessages(before));
      expect(watched.writtenSectors()).toEqual([]);
    } else {
      await expectMended(path, row, watched);
    }
  });
}
