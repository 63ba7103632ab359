import { describe, expect, test } from "vitest";
import { listSectorChanges } from "../../src/app/sector-changes.js";
import { auditDevice } from "../../src/audit/audit.js";
import { MIB } from "../../src/base/bytes.js";
import { EVERY_FAULT } from "../../src/findings/finding.js";
import { planRepair } from "../../src/repair/plan.js";
import { wipe } from "../partition/disks.js";
import { SimulatedCard } from "../safety/simulated-card.js";
import { losses, mountCard, PHOTO_FOLDER, readFiles } from "../support/cards/index.js";
import { FaultyDevice } from "../support/faulty-device.js";
import { MemoryDevice } from "../support/memory-device.js";
import { codesOf, faultsOf } from "../support/proof/expectations.js";
import { WatchedCard } from "../support/proof/watched-card.js";
import { needTools } from "../support/tools.js";
import {
  deadCard,
  fill,
  gptCard,
  photoCard,
  photoFiles,
  provePartitioned,
  proveRebuild,
  pushDown,
  REACH,
} from "./dead-cards.js";

describe("a card whose start is gone", () => {
  test.for([
    ["fat12", "zeros", "the FATs"],
    ["fat32", "noise", "the first FAT's start"],
    ["exfat", "erased", "DCIM"],
  ] as const)("%s, %s through %s", ([type, kind, reach], context) =>
    provePartitioned(context, type, reach, kind),
  );

  test("of exFAT does not take DCIM for its lost root", async () => {
    const card = deadCard("exfat", "the root", "erased");
    await proveRebuild(card, () => expect(losses(card, readFiles(card.image))).toEqual([]));
  });

  test("gets its GPT back from the backup", async (context) => {
    needTools(context, "sfdisk");
    const healthy = gptCard("exfat");
    const simulated = new SimulatedCard(wipe(healthy.clone(), 1));
    await simulated.repair();
    expect(simulated.medium.equals(healthy)).toBe(true);
  });

  test("gets back boot sectors that were pushed down", async () => {
    const card = photoCard("exfat");
    pushDown(card, card.geometry.offset, 24);
    expect((await proveRebuild(card)).summary.serial).toBe("4C19-0001");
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

  test("writes what leads to the volume last", async () => {
    const card = deadCard("exfat", "DCIM", "erased");
    const { medium } = SimulatedCard.of(card);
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
    const device = new FaultyDevice(SimulatedCard.of(card).medium, { unreadable });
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
    await refusal(SimulatedCard.of(card).medium).toMatchObject({ code: "not-fat" });
  });

  test("refuses a chance fit under which no photo is whole", async () => {
    const card = deadCard("exfat", "DCIM", "zeros", { files: photoFiles(3) });
    expect((await WatchedCard.of(card).audit()).volumes).toHaveLength(1);
    for (const { clusters } of card.files) card.fill(card.clusterOffset(clusters[1]), 2048, 0);
    await refusal(SimulatedCard.of(card).medium).toMatchObject({ code: "not-fat" });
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
    await refusal(SimulatedCard.of(card).medium).toMatchObject({ code: "not-fat" });
  });
});
