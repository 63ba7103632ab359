import { describe, expect, test } from "vitest";
import { listHistory } from "../../src/repair/history.js";
import { CARD_TYPES, mountCard } from "../support/cards/index.js";
import { MemoryDevice } from "../support/memory-device.js";
import { asMedium, Bench, cardWith, takePhoto } from "./bench.js";

const only = (...faults) => ({ faults, notes: [] });

async function repaired(type, names = ["dirty-boot", "short-chain", "lost-chain"], options = {}) {
  const bench = Bench.of(cardWith(type, names, options));
  const original = bench.medium.clone();
  expect((await bench.repair()).status).toBe("repaired");
  return { bench, original };
}

async function expectRefused(bench: Bench, code: string) {
  const before = bench.medium.clone();
  await expect(bench.undo()).rejects.toMatchObject({ name: "CardError", code });
  expect(bench.medium.equals(before)).toBe(true);
}

describe.for(CARD_TYPES)("undo on %s", (type) => {
  test("refuses once any table, bitmap or folder sector has changed", async () => {
    const { bench } = await repaired(type);
    const card = mountCard(asMedium(bench.medium));
    const { fatOffsets, rootOffset, rootEntries } = card.geometry;
    const folders = card.entries.filter(({ isFolder }) => isFolder);
    expect(folders.map(({ path }) => path)).toContain("/FOUND.000");
    const clusters = [...card.bitmapClusters, ...folders.flatMap((folder) => folder.clusters)];
    const places = [
      ...fatOffsets.flatMap((offset) => [offset, offset + 1024]),
      ...clusters.map((cluster) => card.clusterOffset(cluster)),
      ...(rootEntries > 0 ? [rootOffset] : []),
    ];
    for (const place of places) {
      const used = new Bench(bench.medium.clone(), bench.journals);
      used.medium.poke(place + 110, [used.medium.peek(place + 110, 1)[0] ^ 0x40]);
      await expectRefused(used, "card-used-since");
    }
  });

  test("refuses a clone that has been used since, and still undoes the card itself", async () => {
    const { bench, original } = await repaired(type);
    const clone = new Bench(bench.medium.clone(), bench.journals);
    takePhoto(clone.medium);
    await expectRefused(clone, "card-used-since");
    await bench.undo();
    expect(bench.medium.equals(original)).toBe(true);
  });
});

describe("undo", () => {
  test("refuses by name: no journal, another card's, and already undone", async () => {
    const { bench } = await repaired("fat32");
    await expectRefused(new Bench(bench.medium), "nothing-to-undo");
    await expectRefused(Bench.of(cardWith("fat32", [], { seed: 2 }), bench.journals), "other-card");
    await expectRefused(new Bench(new MemoryDevice(2 ** 20), bench.journals), "not-fat");
    await bench.undo();
    await expectRefused(bench, "nothing-to-undo");
  });

  test.for([
    ["summary", 40],
    ["sectors", -100],
  ])("refuses a journal with damaged %s", async ([, at]) => {
    const { bench } = await repaired("fat32");
    for (const { bytes } of bench.journals.entries.values()) {
      bytes[(at + bytes.length) % bytes.length] ^= 1;
    }
    await expectRefused(bench, "journal-damaged");
    const history = await listHistory(bench.journals, bench.medium);
    expect([history.repairs.length, history.unreadable.length]).toEqual([0, 1]);
  });

  test("does not call a card used that only comes back with another sector size", async () => {
    const { bench } = await repaired("fat32", ["dirty-boot"], { sectorBytes: 4096 });
    const image = new Bench(bench.medium.clone({ sectorSize: 512 }), bench.journals);
    await expect(image.undo()).rejects.toThrow(/sectors of 4096 bytes/);
  });

  test("refuses a card that has only been pulled out dirty since", async () => {
    const { bench, original } = await repaired("fat32");
    bench.medium.poke(0, original.peek(0, 512));
    await expectRefused(bench, "card-used-since");
  });

  test("takes several repairs back in reverse order", async () => {
    const bench = Bench.of(cardWith("fat32", ["backup-boot-wiped", "dirty-boot", "loop"]));
    const states = [];
    for (const group of ["backups", "files", "dirty"]) {
      states.push(bench.medium.clone());
      await bench.repair(only(group));
    }
    const history = await listHistory(bench.journals, bench.medium);
    expect(history.repairs.map(({ undo }) => undo)).toEqual([
      "possible",
      "after-later",
      "after-later",
    ]);
    expect(history.recurring).toEqual([]);
    for (const state of states.reverse()) {
      await bench.undo();
      expect(bench.medium.equals(state)).toBe(true);
    }
  });

  test("gives each of two copies its own bytes back, though they were mended alike", async () => {
    const first = Bench.of(cardWith("fat32", ["dirty-boot"]));
    const second = Bench.of(cardWith("fat32", ["backup-boot-wiped"]), first.journals);
    second.name = "/dev/other";
    const originals = [first.medium.clone(), second.medium.clone()];
    for (const bench of [first, second]) await bench.repair();
    expect(first.medium.equals(second.medium)).toBe(true);
    for (const [index, bench] of [first, second].entries()) {
      await bench.undo();
      expect(bench.medium.equals(originals[index])).toBe(true);
    }
  });

  test("finds a card that was repaired whole and comes back as a partition", async () => {
    const { bench, original } = await repaired("exfat", ["lost-chain"], { table: "mbr" });
    const { offset } = mountCard(asMedium(original)).geometry;
    const partitionOf = (disk) => MemoryDevice.fromBytes(disk.peek(offset, disk.bytes - offset));
    const partition = new Bench(partitionOf(bench.medium), bench.journals);
    await partition.undo();
    expect(partition.medium.equals(partitionOf(original))).toBe(true);
  });

  test("skips a repair that was cut before it wrote, and then run again", async () => {
    const bench = Bench.of(cardWith("fat32", ["backup-boot-wiped", "dirty-boot"]));
    const original = bench.medium.clone();
    await bench.repair(only("backups"));
    await bench.pulledAfter(1, "repair");
    await bench.repair();
    await bench.undo();
    await bench.undo();
    expect(bench.medium.equals(original)).toBe(true);
  });
});

describe("history", () => {
  test("lists every repair, or one card's, and points out a card that keeps failing", async () => {
    const { bench, original } = await repaired("fat32", ["dirty-boot"]);
    const other = Bench.of(cardWith("exfat", ["dirty-boot"], { seed: 2 }), bench.journals);
    await other.repair();
    await other.undo();
    takePhoto(bench.medium);
    bench.medium.poke(0, original.peek(0, 512));
    await bench.repair();

    const all = await listHistory(bench.journals);
    expect(all.repairs.map(({ volumes, undo }) => [volumes[0].type, undo])).toEqual([
      ["fat32", "needs-card"],
      ["exfat", "undone"],
      ["fat32", "needs-card"],
    ]);
    expect(all.recurring).toMatchObject([{ label: "CAMERA", times: 2 }]);
    const own = await listHistory(bench.journals, bench.medium);
    expect(own.repairs).toMatchObject([
      { undo: "possible" },
      { undo: "card-used-since", fixes: { dirty: 1 }, faultsLeft: 0, bytesWritten: 512 },
    ]);
  });

  test("does not take two copies of an image for a card that came back", async () => {
    const { bench, original } = await repaired("fat32");
    await Object.assign(new Bench(original, bench.journals), { name: "copy.img" }).repair();
    const { repairs, recurring } = await listHistory(bench.journals);
    expect([repairs.length, recurring]).toEqual([2, []]);
  });
});

test("undo takes back every phase, though the finished card looks like a half-made first", async () => {
  const bench = Bench.of(cardWith("fat32", ["fat-header-zero"]));
  const { bytesWritten } = await bench.repair();
  expect((await bench.undo()).bytesToWrite).toBe(bytesWritten);
});
