import { describe, expect, test } from "vitest";
import { put, SHORT } from "../support/cards/fields.js";
import {
  buildCard,
  CARD_TYPES,
  cameraCard,
  damagedCard,
  damageNamed,
  PHOTO_FOLDER,
  TRIP_FOLDER,
} from "../support/cards/index.js";
import { clustersOf, inspectCard } from "./support.js";

const SUNSET = `${TRIP_FOLDER}/Sunset over the harbour.jpeg`;

async function entryAt(card, path: string) {
  const { entries } = await inspectCard(card, { path });
  expect(entries).toHaveLength(1);
  return entries[0];
}

async function clusterAt(card, cluster: number) {
  return (await inspectCard(card, { cluster })).cluster;
}

describe("format vectors", () => {
  test("date 0x4881 with time 0x2D87 is 2016-04-01 05:44:14", async () => {
    const card = cameraCard("fat32");
    card.editEntry(card.entry(SUNSET), (entry) => put(entry, SHORT.modified, 0x4881_2d87));
    expect((await entryAt(card, SUNSET)).entry.modified.local).toBe("2016-04-01T05:44:14.000");
  });

  test("with 32 reserved sectors, entry 51,804 is in sector 436 at offset 0x170", async () => {
    const card = cameraCard("fat32", { clusters: 66_000, reservedSectors: 32, table: "mbr" });
    expect((await clusterAt(card, 51_804)).tableEntries[0]).toMatchObject({
      sector: 436,
      offsetInSector: 0x170,
      targetOffset: card.sectorOffset(436) + 0x170,
    });
  });

  test("a deleted file keeps its long name, size, first cluster and data", async () => {
    const card = cameraCard("fat32");
    const { slots, clusters, size } = card.entry(SUNSET);
    for (const slot of slots) card.fill(slot, 1, 0xe5);
    for (const cluster of clusters) card.link(cluster, 0);

    const view = await entryAt(card, SUNSET);
    expect(view).toMatchObject({ path: SUNSET, condition: "deleted", size });
    expect([view.entry.firstCluster, view.recovery.state]).toEqual([clusters[0], "intact"]);
    expect(clustersOf(view.runs)).toEqual(clusters);
  });
});

describe.for(CARD_TYPES)("%s", (type) => {
  const card = cameraCard(type, { scatter: true, table: "mbr" });

  test("gives every file's and folder's clusters, and where its entry is", async () => {
    for (const { path, clusters, slots } of card.entries.filter(({ deleted }) => !deleted)) {
      const view = await entryAt(card, path);
      expect(clustersOf(view.runs), path).toEqual(clusters);
      expect(view.position?.targetOffset, path).toBe(slots[0]);
    }
  });

  test("finds a path in any case, with either slash, and with decomposed accents", async () => {
    for (const path of [
      SUNSET.toUpperCase(),
      SUNSET.toLowerCase().replaceAll("/", "\\"),
      SUNSET.normalize("NFD").slice(1),
      `/DCIM/./../${SUNSET}/`,
    ]) {
      expect((await entryAt(card, path)).path).toBe(SUNSET);
    }
  });

  test("lists a folder in the card's order, with its deleted entries", async () => {
    const { listing } = await entryAt(card, PHOTO_FOLDER);
    const truth = card.entries.filter(({ path }) => path.startsWith(`${PHOTO_FOLDER}/`));
    expect(listing.map(({ size, condition }) => [size, condition])).toEqual(
      truth.map(({ size, deleted }) => [size, deleted ? "deleted" : "sound"]),
    );
  });

  test("looks into a deleted folder", async () => {
    const files = [
      { path: "/Old trip", folder: true, deleted: true },
      { path: "/Old trip/First day.jpg", size: 3000, content: "jpeg" as const },
    ];
    const old = buildCard({ type, files });
    expect((await entryAt(old, "old trip")).listing).toMatchObject([{ name: "First day.jpg" }]);
    const { runs } = await entryAt(old, files[1].path);
    expect(clustersOf(runs)).toEqual(old.entry(files[1].path).clusters);
  });

  test("refuses a path or a cluster that is not there", async () => {
    for (const path of ["/DCIM/NONE.JPG", "/NOTE.TXT/X"]) {
      await expect(inspectCard(card, { path })).rejects.toMatchObject({ code: "no-such-path" });
    }
    await expect(inspectCard(card, { cluster: card.lastCluster + 1 })).rejects.toMatchObject({
      code: "no-such-cluster",
    });
  });

  test("gives a cluster's owner, its place in the file and its entry in each FAT", async () => {
    const { path, clusters } = card.entry(`${PHOTO_FOLDER}/IMG_0006.JPG`);
    const view = await clusterAt(card, clusters[7]);
    expect(view.owners).toMatchObject([{ path, condition: "sound", offsetInFile: 7 * 512 }]);
    expect(view.data.targetOffset).toBe(card.clusterOffset(clusters[7]));
    expect(view.tableEntries.map(({ value, meaning }) => [value, meaning])).toEqual(
      card.geometry.fatOffsets.map(() => [clusters[8], "link"]),
    );
  });

  test("tells free, bad, reserved and once used clusters apart", async () => {
    const marked = cameraCard(type);
    marked.link(marked.lastCluster, marked.badMark);
    marked.mark([marked.lastCluster], true);
    const deleted = marked.entries.find((entry) => entry.deleted);
    expect(await clusterAt(marked, marked.lastCluster)).toMatchObject({ state: "bad" });
    expect(await clusterAt(marked, 1)).toMatchObject({ state: "reserved", data: null });
    expect(await clusterAt(marked, 800)).toMatchObject({ state: "free", owners: [] });
    expect(await clusterAt(marked, deleted.clusters[1])).toMatchObject({
      state: "free",
      owners: [{ path: expect.stringContaining("MG_0019.JPG"), condition: "deleted" }],
    });
  });

  test("shows a damaged file with its finding, and its chain as mended", async () => {
    const damaged = damagedCard(damageNamed("loop", type), type);
    const { path, clusters } = damaged.files.find(({ touched }) => touched);
    const view = await entryAt(damaged, path);
    expect(view).toMatchObject({ condition: "damaged", findings: [{ code: "chain-loop" }] });
    expect(clustersOf(view.runs)).toEqual(clusters);
  });

  test("names lost data by a path that can be looked up", async () => {
    const damaged = damagedCard(damageNamed("lost-chain", type), type);
    const { clusters } = damaged.entries.find(({ touched }) => touched);
    const [owner] = (await clusterAt(damaged, clusters[1])).owners;
    expect(owner.condition).toBe("lost");
    expect(clustersOf((await entryAt(damaged, owner.path)).runs)).toEqual(clusters);
  });
});

test("finds a file by its short names", async () => {
  const card = cameraCard("fat16");
  const folder = await entryAt(card, TRIP_FOLDER);
  const file = await entryAt(card, SUNSET);
  expect(file.entry.shortName).toMatch(/~\d\.JPE$/);
  const path = `${folder.entry.shortName}\\${file.entry.shortName}`.toLowerCase();
  expect((await entryAt(card, path)).path).toBe(SUNSET);
});

test("shows each FAT's own value where they differ", async () => {
  const card = cameraCard("fat32");
  const { clusters } = card.entry(SUNSET);
  card.link(clusters[0], 0, [0]);
  expect((await clusterAt(card, clusters[0])).tableEntries).toMatchObject([
    { copy: 1, value: 0, meaning: "free" },
    { copy: 2, value: clusters[1], meaning: "link" },
  ]);
});

test("exFAT's bitmap is the owner of its own cluster", async () => {
  const card = cameraCard("exfat");
  expect((await clusterAt(card, card.bitmapClusters[0])).owners).toMatchObject([
    { path: expect.stringMatching(/bitmap/i), condition: "system" },
  ]);
});
