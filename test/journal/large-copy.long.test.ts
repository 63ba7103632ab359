import { expect, test } from "vitest";
import { KIB, MIB } from "../../src/base/bytes.js";
import { isStreamed } from "../../src/device/phase.js";
import { JournalIndex } from "../../src/journal/journal-index.js";
import { asMedium, Bench } from "../safety/bench.js";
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
  const bench = Bench.of(card);
  const expectBothWhole = () => {
    const files = readFiles(asMedium(bench.medium).read(0, bench.medium.bytes));
    expect(sameBytes(files.get("/A.BIN"), original.bytes)).toBe(true);
    expect(sameBytes(files.get("/B.BIN"), original.bytes)).toBe(true);
  };
  return { bench, before: bench.medium.clone(), expectBothWhole };
}

test("a large copy is streamed through the journal, and undone exactly", async () => {
  const { bench, before, expectBothWhole } = crossLinked();
  expect((await bench.repair()).status).toBe("repaired");
  expectBothWhole();
  const index = await JournalIndex.open(bench.journals);
  const { phases } = await index.load(index.repairs[0]);
  expect(phases.some(({ writes }) => writes.some(isStreamed))).toBe(true);
  await bench.undo();
  expect(bench.medium.equals(before)).toBe(true);
});

test.for(["repair", "undo"])("a card pulled during a large copy can go on to %s", async (next) => {
  const { bench, before, expectBothWhole } = crossLinked();
  await bench.pulledAfter(120, "repair");
  if (next === "repair") {
    expect(await bench.repair()).toMatchObject({ status: "repaired", unfinished: {} });
    expectBothWhole();
  }
  await bench.undo();
  expect(bench.medium.equals(before)).toBe(true);
});
