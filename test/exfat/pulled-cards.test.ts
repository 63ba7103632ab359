import { expect, test } from "vitest";
import { EVERY_FAULT } from "../../src/findings/finding.js";
import { mountCard } from "../support/cards/index.js";
import { runTool } from "../support/cards/judges.js";
import {
  codesOf,
  expectExactUndo,
  expectHealthy,
  expectNoComplaint,
  expectRepaired,
  expectSound,
  faultsOf,
} from "../support/proof/expectations.js";
import { cutOutVolume } from "../support/proof/images.js";
import {
  expectMovieGrown,
  expectPhotosWhole,
  expectTailSaved,
  PARTITION_OFFSET,
  pulledCard,
} from "../support/proof/pulled-cards.js";
import { needTools } from "../support/tools.js";

const RECORDED = 15_896_576;
const WRITTEN = 17_293_312;

test("a card pulled after a sync is healthy, and is not written to", async (context) => {
  const { watched } = pulledCard(context, "exfat-synced");
  expectSound(watched, await expectHealthy(watched));
});

test("a card pulled in mid-recording keeps the movie's tail", async (context) => {
  needTools(context, "fsck.exfat");
  const { path, watched, files } = pulledCard(context, "exfat-midwrite");
  expect(mountCard(watched.medium).problems()).toHaveLength(709);
  expect(codesOf(faultsOf(await expectRepaired(watched)))).toContain("dirty");
  expectPhotosWhole(files());
  expectTailSaved(files(), RECORDED, WRITTEN);
  expectNoComplaint(runTool("fsck.exfat", ["-n", cutOutVolume(path, PARTITION_OFFSET)]));
  await expectExactUndo(watched);

  await expectRepaired(watched, { ...EVERY_FAULT, grow: true });
  expectMovieGrown(files(), WRITTEN);
});
