import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { auditDevice } from "../../src/audit/audit.js";
import { CardMap } from "../../src/report/card-map.js";
import { drawMapLine } from "../../src/report/map-line.js";
import { deviceOf, setHint } from "../inspect/support.js";
import {
  buildCard,
  CARD_TYPES,
  cameraCard,
  damagedCard,
  damageNamed,
} from "../support/cards/index.js";
import { brokenFile, hugeVolume } from "./huge-volume.js";

async function volumeOf(card, options = {}) {
  return (await auditDevice(deviceOf(card), options)).volumes[0];
}

/** The clusters that show a symbol, on a map with one cell for each. */
async function clustersShowing(card, symbol: string) {
  const { line } = drawMapLine(await volumeOf(card), 100_000);
  return [...line.slice(1)].flatMap((shown, cell) => (shown === symbol ? cell + 2 : []));
}

test("tells every state apart without colour, and explains the symbols that it uses", async () => {
  const file = (path: string, clusters: number) => ({ path, size: clusters * 512 });
  const files = [file("/A", 199), file("/LOOP", 100), file("/LOST", 100), file("/HALF", 50)];
  const card = buildCard({ type: "fat32", clusters: 1000, files });
  card.link(card.entry("/LOOP").clusters[50], card.entry("/LOOP").clusters[0]);
  card.fill(card.entry("/LOST").slots[0], 1, 0xe5);
  card.link(950, card.badMark);
  setHint(card, 650);
  expect(drawMapLine(await volumeOf(card), 12)).toEqual({
    line: "[██!?▒·^··X]",
    legend: "· free  ▒ partly used  █ used  ? lost  ! damaged  X bad  ^ next free",
  });
});

test("there is no map after a quick check", async () => {
  expect(drawMapLine(await volumeOf(cameraCard("fat32"), { quick: true }), 60)).toBeNull();
});

describe.for(CARD_TYPES)("%s", (type) => {
  const sorted = (files) => files.flatMap((file) => file.clusters).sort((a, b) => a - b);

  test("marks exactly a damaged file's clusters", async () => {
    const card = damagedCard(damageNamed("loop-fragmented", type), type);
    expect(await clustersShowing(card, "!")).toEqual(sorted(card.files.filter((it) => it.touched)));
  });

  test("marks all that a lost folder holds", async () => {
    const card = damagedCard(damageNamed("dcim-entry-erased", type), type);
    const lost = card.entries.filter(({ path, deleted }) => path.startsWith("/DCIM") && !deleted);
    expect(await clustersShowing(card, "?")).toEqual(sorted(lost));
  });

  test("counts each cell's used clusters, whatever the number of cells", async () => {
    const card = cameraCard(type, { scatter: true });
    const volume = await volumeOf(card);
    const free = card.freeClusters();
    const property = fc.property(fc.integer({ min: 1, max: 200 }), (cells) => {
      const map = new CardMap(volume, volume.contents, cells);
      const expected = map.states.map((_, cell) => map.startOf(cell + 1) - map.startOf(cell));
      for (const cluster of free) expected[map.cellOf(cluster)]--;
      expect(map.usedClusters).toEqual(expected);
      expect(map.startOf(cells)).toBe(card.lastCluster + 1);
    });
    fc.assert(property, { seed: 8, numRuns: 25 });
  });
});

test("on a 2 TiB card it lists only the folders that lead to a fault", () => {
  const healthy = hugeVolume();
  expect(drawMapLine(healthy, 12).line).toBe("[██████^···]");
  expect(healthy.listed).toEqual([]);

  const damaged = hugeVolume({ findings: [brokenFile("/90/IMG_90000.JPG")] });
  expect(drawMapLine(damaged, 12).line).toBe("[███!██^···]");
  expect(damaged.listed).toEqual(["/", "/90"]);
});
