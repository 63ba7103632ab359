import { expect, test } from "vitest";
import { EVERY_FAULT } from "../../src/findings/finding.js";
import { runTool } from "../support/cards/judges.js";
import {
  codesOf,
  expectExactUndo,
  expectNoComplaint,
  expectRepaired,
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

const RECORDED = 8_953_856;
const WRITTEN = 10_846_208;

test("a card pulled after a sync is only dirty, and one sector mends it", async (context) => {
  const { watched, files } = pulledCard(context, "fat32-synced");
  expect(codesOf(faultsOf(await expectRepaired(watched)))).toEqual(["dirty"]);
  expect(watched.writtenSectors()).toEqual([PARTITION_OFFSET / 512]);
  expectPhotosWhole(files());
});

test("a card pulled in mid-recording keeps the movie's tail", async (context) => {
  needTools(context, "fsck.fat");
  const { path, watched, files } = pulledCard(context, "fat32-midwrite");
  const codes = codesOf(faultsOf(await expectRepaired(watched)));
  expect(codes).toEqual(expect.arrayContaining(["dirty", "fat-copies-differ", "chain-long"]));
  expectPhotosWhole(files());
  expectTailSaved(files(), RECORDED, WRITTEN);
  expectNoComplaint(runTool("fsck.fat", ["-n", cutOutVolume(path, PARTITION_OFFSET)]));
  await expectExactUndo(watched);

  await expectRepaired(watched, { ...EVERY_FAULT, grow: true });
  expectMovieGrown(files(), WRITTEN);
});
