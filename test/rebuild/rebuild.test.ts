import { describe, expect, test } from "vitest";
import { auditDevice } from "../../src/audit/audit.js";
import { MIB } from "../../src/base/bytes.js";
import { EVERY_FAULT } from "../../src/findings/finding.js";
import { planRepair } from "../../src/repair/plan.js";
import { listSectorChanges } from "../../src/report/sector-changes.js";
import { Bench } from "../safety/bench.js";
import { CARD_TYPES, mountCard, PHOTO_FOLDER } from "../support/cards/index.js";
import { FaultyDevice } from "../support/faulty-device.js";
import { MemoryDevice } from "../support/memory-device.js";
import { codesOf, expectFsckClean, faultsOf } from "../support/proof/expectations.js";
import { WatchedCard } from "../support/proof/watched-card.js";
import {
  type Fill,
  fill,
  photoCard,
  photoFiles,
  proveRebuild,
  pushDown,
  REACH,
} from "./dead-cards.js";

const FILLS: Fill[] = ["zeros", "erased", "noise"];

function deadCard(type, reach: keyof typeof REACH, kind: Fill = "zeros", spec = {}) {
  const card = photoCard(type, spec);
  fill(card, 0, REACH[reach](card), kind);
  return card;
}

describe("a card whose start is gone", () => {
  const cases = CARD_TYPES.flatMap((type, row) =>
    Object.keys(REACH).map((reach, column) => ({ type, reach, kind: FILLS[(row + column) % 3] })),
  );
  test.for(cases)("$type, $kind through $reach", async ({ type, reach, kind }, context) => {
    const card = deadCard(type, reach as keyof typeof REACH, kind);
    let volume: Uint8Array;
    const { scheme, summary } = await proveRebuild(card, (offset) => {
      volume = card.image.slice(offset);
      // mtools and some cameras refuse a FAT whose media byte is not the boot sector's.
      for (const fat of mountCard(card.image).geometry.fatOffsets) {
        expect(card.image[fat]).toBe(0xf8);
      }
    });
    expect(scheme).toBe("mbr");
    expect(summary.serial).not.toBe("0000-0000");
    if (REACH[reach](card) <= card.geometry.fatOffsets[0]) {
      expect(summary).toMatchObject({ type, offset: card.geometry.offset, label: "CAMERA" });
    }
    expectFsckClean(context, { volume, type: summary.type });
  });

  test.for(CARD_TYPES)("%s stays in its partition, where the table is left", async (type) => {
    const card = photoCard(type);
    fill(card, card.geometry.offset, REACH["the root"](card), "erased");
    const table = card.medium.read(0, 512);
    const { summary } = await proveRebuild(card, () =>
      expect(card.medium.read(0, 512)).toEqual(table),
    );
    expect(summary).toMatchObject({ offset: card.geometry.offset, partition: 1 });
  });

  test.for(CARD_TYPES)("a bare %s volume stays bare", async (type) => {
    const card = deadCard(type, "both boot sectors", "noise", { table: "none" });
    expect(await proveRebuild(card)).toMatchObject({ scheme: "none", summary: { type } });
  });

  test.for(["fat16", "exfat"])("%s in sectors of 4096 bytes", async (type) => {
    const spec = { sectorBytes: 4096, clusterBytes: 4096 };
    const card = deadCard(type, "both boot sectors", "erased", spec);
    expect(await proveRebuild(card)).toMatchObject({ scheme: "mbr", summary: { type } });
  });

  test.for(CARD_TYPES)(
    "%s keeps the serial of boot sectors that were pushed down",
    async (type) => {
      const card = photoCard(type);
      const { serial } = (await WatchedCard.of(card).audit()).volumes[0].summary;
      pushDown(card, card.geometry.offset, type === "exfat" ? 24 : 8);
      expect((await proveRebuild(card)).summary.serial).toBe(serial);
    },
  );

  test("a FAT32 root that is not in cluster 2 is found", async () => {
    const files = [{ path: "", folder: true, placement: "backwards" as const }, ...photoFiles(6)];
    const card = deadCard("fat32", "both boot sectors", "zeros", { files, spareSlots: 400 });
    expect(card.root.clusters[0]).toBeGreaterThan(2);
    expect((await proveRebuild(card)).summary.label).toBe("CAMERA");
  });

  test("exFAT photos of one length keep their own names", async () => {
    const files = photoFiles(12);
    await proveRebuild(deadCard("exfat", "DCIM", "erased", { files, clusterBytes: 8192 }));
  });

  test("two rebuilt cards get different serials", async () => {
    const serials = new Set();
    for (const seed of [1, 7]) {
      const card = deadCard("fat32", "both boot sectors", "zeros", { files: photoFiles(6, seed) });
      serials.add((await proveRebuild(card)).summary.serial);
    }
    expect(serials.size).toBe(2);
  });
});

describe("a rebuild", () => {
  test("is a best guess in every part, and a lone table is certain", async () => {
    const certainties = async (reach) => {
      const audit = await WatchedCard.of(deadCard("fat32", reach)).audit();
      return [...new Set(faultsOf(audit).map(({ certainty }) => certainty))];
    };
    expect(await certainties("DCIM")).toEqual(["guess"]);
    expect(await certainties("the table")).toEqual(["certain"]);
  });

  test.for([
    { ...EVERY_FAULT, certainOnly: true },
    { faults: ["backups"], notes: [] },
    { faults: ["files", "fsinfo", "dirty"], notes: [] },
  ] as const)("is not made in part, for %j", async (selection) => {
    const watched = WatchedCard.of(deadCard("fat32", "DCIM"));
    expect((await watched.repair(selection)).status).toBe("damaged");
    expect(watched.writtenSectors()).toEqual([]);
  });

  test.for(["fat32", "exfat"])("of %s writes what leads to the volume last", async (type) => {
    const card = photoCard(type, { clusters: 66_000, clusterBytes: 512 });
    fill(card, 0, REACH.DCIM(card), "erased");
    const { medium } = Bench.of(card);
    const audit = await auditDevice(medium);
    const { overlay } = await planRepair(medium, audit, EVERY_FAULT);
    const steps = listSectorChanges(overlay.phases, 512, audit.volumes).map(({ step }) => step);
    expect(steps.filter((step) => !step.endsWith("clean")).slice(-3)).toEqual([
      "write the backup boot sector",
      "write the boot sector",
      "write the partition table",
    ]);
  });

  test("of a partition never puts a table inside it", async () => {
    const card = photoCard("fat32", { table: "none", reservedSectors: 3000 });
    fill(card, 0, REACH["both boot sectors"](card), "zeros");
    const { disk, volumes } = await WatchedCard.of(card).audit({ isPartition: true });
    expect([disk.scheme, volumes[0].summary.offset]).toEqual(["none", 0]);
  });

  test("is not written to an image that was cut short", async () => {
    const card = deadCard("fat16", "both boot sectors", "zeros", { files: photoFiles(9) });
    const end = card.clusterOffset(card.files[6].clusters[0]);
    const watched = new WatchedCard(card.image.subarray(0, end));
    expect(codesOf(faultsOf((await watched.repair()).before))).toContain("volume-cut-short");
    expect(watched.writtenSectors()).toEqual([]);
  });

  test("reads a card whose start cannot be read, and plans no write", async () => {
    const card = photoCard("exfat", { clusterBytes: 65_536, clusters: 40 });
    const unreadable = (sector: number) => sector * 512 < card.geometry.fatOffsets[0];
    const device = new FaultyDevice(Bench.of(card).medium, { unreadable });
    const audit = await auditDevice(device);
    expect(audit.volumes[0].contents.fileCount).toBe(6);
    expect((await planRepair(device, audit, EVERY_FAULT)).overlay.phases).toEqual([]);
  });
});

describe("the search", () => {
  const refusal = (device, options = {}) => expect(auditDevice(device, options)).rejects;

  test("finds a data area that lies far beyond a blank start", async () => {
    const card = deadCard("exfat", "DCIM", "zeros", { files: photoFiles(6, 1, 150_000) });
    const device = new MemoryDevice(100 * MIB + card.image.length);
    device.poke(100 * MIB, card.image);
    const [{ region, heap }] = (await auditDevice(device)).volumes;
    expect(region.offset + heap.offset).toBe(100 * MIB + card.geometry.dataOffset);
  });

  test("refuses folders whose photos are gone", async () => {
    const card = deadCard("fat32", "DCIM");
    fill(
      card,
      card.clusterOffset(card.entry(PHOTO_FOLDER).clusters[0] + 1),
      card.image.length,
      "noise",
    );
    await refusal(Bench.of(card).medium).toMatchObject({ code: "not-fat" });
  });

  test("refuses a chance fit under which no photo is whole", async () => {
    const card = deadCard("exfat", "DCIM", "zeros", { files: photoFiles(3) });
    expect((await WatchedCard.of(card).audit()).volumes).toHaveLength(1);
    for (const { clusters } of card.files) card.fill(card.clusterOffset(clusters[1]), 2048, 0);
    await refusal(Bench.of(card).medium).toMatchObject({ code: "not-fat" });
  });

  test("shows progress, and can be cancelled", async () => {
    const device = MemoryDevice.fromBytes(new Uint8Array(2 * MIB).fill(7));
    const stop = new AbortController();
    const onProgress = (fraction: number) => fraction > 0 && stop.abort();
    await refusal(device, { onProgress, signal: stop.signal }).toMatchObject({ code: "cancelled" });
  });

  test("leaves an empty partition of another type alone", async () => {
    const card = photoCard("fat32");
    fill(card, card.geometry.offset, REACH["both boot sectors"](card), "zeros");
    card.medium.write(450, Uint8Array.of(0x83));
    expect(mountCard(card.image)).toBeNull();
    await refusal(Bench.of(card).medium).toMatchObject({ code: "not-fat" });
  });
});
