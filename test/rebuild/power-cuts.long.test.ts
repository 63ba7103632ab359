import { expect, test } from "vitest";
import { auditDevice } from "../../src/audit/audit.js";
import { MIB } from "../../src/base/bytes.js";
import { wipe } from "../partition/disks.js";
import { cutsDuring } from "../safety/cut-states.js";
import { PowerCuts } from "../safety/power-cuts.js";
import { SimulatedCard } from "../safety/simulated-card.js";
import { needTools } from "../support/tools.js";
import { fill, gptCard, photoCard, photoFiles, pushDown, REACH } from "./dead-cards.js";

const smallCard = (type) =>
  photoCard(type, { files: photoFiles(4), clusters: type === "fat16" ? 4200 : 300 });

async function expectEveryCutSafe(card) {
  const { failures, cuts } = await new PowerCuts(card, { mountsOnlyWhole: true }).run();
  expect(failures.slice(0, 5)).toEqual([]);
  expect(cuts).toBeGreaterThanOrEqual(2);
}

test.for([
  ["fat32", "the table", "noise"],
  ["fat32", "the first FAT's start", "erased"],
  ["fat16", "both boot sectors", "zeros"],
  ["fat12", "the root", "noise"],
  ["exfat", "both boot sectors", "erased"],
  ["exfat", "DCIM", "zeros"],
] as const)("a cut in the rebuild of %s without %s is safe", ([type, reach, kind]) => {
  const card = smallCard(type);
  fill(card, 0, REACH[reach](card), kind);
  if (REACH[reach](card) > card.geometry.dataOffset - 1) {
    for (const file of card.files) card.touch(file, "moved");
  }
  return expectEveryCutSafe(card);
});

test.for(["fat32", "exfat"])("a cut is safe where %s's boot sectors were pushed down", (type) => {
  const card = smallCard(type);
  pushDown(card, card.geometry.offset, type === "exfat" ? 24 : 8);
  return expectEveryCutSafe(card);
});

test.for([
  ["start", (disk) => disk.poke(0, new Uint8Array(MIB))],
  ["backup", (disk) => wipe(disk, disk.sectorCount - 1)],
] as const)("a cut while a GPT gets its %s back is safe", async ([, harm], context) => {
  needTools(context, "sfdisk");
  const original = gptCard("exfat");
  harm(original);
  const simulated = new SimulatedCard(original.clone());
  const { cuts } = await cutsDuring(simulated, original, () => simulated.repair());
  expect(cuts.length).toBeGreaterThan(1);
  for (const { medium, journals } of cuts) {
    expect((await auditDevice(medium)).disk.partitions).toMatchObject([{ offset: MIB }]);
    const [resumed, undone] = [0, 1].map(() => new SimulatedCard(medium.clone(), journals.clone()));
    await resumed.repair();
    expect(resumed.medium.equals(simulated.medium)).toBe(true);
    await undone.undo();
    expect(undone.medium.equals(original)).toBe(true);
  }
});
