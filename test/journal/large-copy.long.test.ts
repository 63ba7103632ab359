import { expect, test } from "vitest";
import { KIB, MIB } from "../../src/base/bytes.js";
import { isStreamed } from "../../src/device/phase.js";
import { JournalIndex } from "../../src/journal/journal-index.js";
import { asMedium, SimulatedCard } from "../safety/simulated-card.js";
import { buildCard, readFiles, sameBytes } from "../support/cards/index.js";

const SIZE = 40 * MIB;

/** Two entries that share one chain, which is too long for a repair or its journal to hold. */
function crossLinked() {
  const card = buildCard({
    type: "fat32",
    clusterBytes: 32 * KIB,
    clusters: 2700,
    files: [
      { path: "/A.BIN", size: SIZE },
      { path: "/B.BIN", size: 1 },
    ],
  });
  const [original, second] = card.files;
  card.setFirstCluster(second, original.clusters[0]);
  card.setSize(second, SIZE);
  const simulated = SimulatedCard.of(card);
  const expectBothWhole = () => {
    const files = readFiles(asMedium(simulated.medium).read(0, simulated.medium.bytes));
    expect(sameBytes(files.get("/A.BIN"), original.bytes)).toBe(true);
    expect(sameBytes(files.get("/B.BIN"), original.bytes)).toBe(true);
  };
  return { simulated, before: simulated.medium.clone(), expectBothWhole };
}

test("a large copy is streamed through the journal, and undone exactly", async () => {
  const { simulated, before, expectBothWhole } = crossLinked();
  expect((await simulated.repair()).status).toBe("repaired");
  expectBothWhole();
  const index = await JournalIndex.open(simulated.journals);
  const { phases } = await index.load(index.repairs[0]);
  expect(phases.some(({ writes }) => writes.some(isStreamed))).toBe(true);
  await simulated.undo();
  expect(simulated.medium.equals(before)).toBe(true);
});

test.for(["repair", "undo"])("a card pulled during a large copy can go on to %s", async (next) => {
  const { simulated, before, expectBothWhole } = crossLinked();
  await simulated.pulledAfter(120, "repair");
  if (next === "repair") {
    expect(await simulated.repair()).toMatchObject({ status: "repaired", unfinished: {} });
    expectBothWhole();
  }
  await simulated.undo();
  expect(simulated.medium.equals(before)).toBe(true);
});
