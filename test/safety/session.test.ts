import { describe, expect, test } from "vitest";
import { CardError } from "../../src/base/card-error.js";
import { EVERY_FAULT } from "../../src/findings/finding.js";
import { RepairSession } from "../../src/repair/session.js";
import { UndoSession } from "../../src/repair/undo.js";
import { CARD_TYPES, losses, readFiles } from "../support/cards/index.js";
import { asMedium, Bench, cardWith, takePhoto } from "./bench.js";

const SEVERAL = ["dirty-boot", "short-chain", "lost-chain"];
const only = (...faults) => ({ faults, notes: [] });
const refusal = (code) => ({ name: "CardError", code });

describe.for(CARD_TYPES)("on %s", (type) => {
  test("a healthy card is never opened for writing, and gets no journal", async () => {
    const bench = Bench.of(cardWith(type, []));
    expect(await bench.repair()).toMatchObject({ status: "clean", journal: null });
    expect([bench.opens, bench.journals.states]).toEqual([[false], []]);
  });

  test("a plan writes nothing, and its commit writes exactly what it shows", async () => {
    const bench = Bench.of(cardWith(type, SEVERAL));
    const expected = bench.medium.clone();
    const session = await RepairSession.begin(bench, bench.journals);
    const plan = await session.plan(EVERY_FAULT);
    expect([bench.medium.equals(expected), bench.opens]).toEqual([true, [false]]);
    for (const { writes } of plan.overlay.phases) {
      for (const { sector, after } of writes) await expected.write(sector, after);
    }
    const result = await session.commit(plan);
    expect(bench.medium.equals(expected)).toBe(true);
    expect(result).toMatchObject({ status: "repaired", bytesWritten: session.io.bytesWritten });
    await expect(session.commit(plan)).rejects.toThrow(/only once/);
  });

  test.for([
    ["swapped for another", (bench) => Object.assign(bench, { medium: otherCard(type).medium })],
    ["given a new photo", (bench) => takePhoto(bench.medium)],
    ["swapped for a larger copy", (bench) => grow(bench)],
  ])("a card %s before the user's yes is not written to", async ([, change]) => {
    const bench = Bench.of(cardWith(type, SEVERAL));
    const session = await RepairSession.begin(bench, bench.journals);
    const plan = await session.plan(EVERY_FAULT);
    change(bench);
    await expect(session.commit(plan)).rejects.toMatchObject(refusal("card-changed"));
    expect([session.io.bytesWritten, bench.journals.states]).toEqual([0, []]);
  });

  test("a card used between an undo's question and its answer is not written to", async () => {
    const bench = Bench.of(cardWith(type, SEVERAL));
    await bench.repair();
    const undo = await UndoSession.begin(bench, bench.journals);
    takePhoto(bench.medium);
    await expect(undo.commit()).rejects.toMatchObject(refusal("card-changed"));
    expect([undo.io.bytesWritten, bench.journals.states]).toEqual([0, ["repaired"]]);
  });

  test("a card used since an unfinished repair gets a fresh one", async () => {
    const card = cardWith(type, SEVERAL);
    const bench = Bench.of(card);
    await bench.pulledAfter(2, "repair");
    const photo = takePhoto(bench.medium);
    const used = bench.medium.clone();
    await expect(bench.undo()).rejects.toMatchObject(refusal("card-used-since"));

    expect(await bench.repair()).toMatchObject({ status: "repaired", unfinished: null });
    const files = readFiles(asMedium(bench.medium));
    expect([losses(card, files), files.get(photo.path)]).toEqual([[], photo.bytes]);
    expect(await bench.repair()).toMatchObject({ status: "clean", unfinished: null });
    await bench.undo();
    expect(bench.medium.equals(used)).toBe(true);
  });
});

function otherCard(type) {
  return Bench.of(cardWith(type, SEVERAL, { seed: 2 }));
}

function grow(bench) {
  bench.medium = bench.medium.clone({ bytes: bench.medium.bytes + 512 });
}

describe("an unfinished repair", () => {
  const damaged = () => Bench.of(cardWith("fat32", [...SEVERAL, "free-count"]));

  test("is finished under its own journal when the card comes back by another name", async () => {
    const bench = damaged();
    const error = await bench.pulledAfter(4, "repair");
    expect(error.message).toMatch(/unfinished.*repair.*undo/);
    bench.name = "usb:46f4:0001";
    const result = await bench.repair();
    expect(result).toMatchObject({ status: "repaired", unfinished: { interrupted: "repair" } });
    expect([...result.fixed].map(({ code }) => code)).toContain("dirty");
    expect(bench.journals.states).toEqual(["repaired"]);
  });

  test("survives being cut again and again", async () => {
    const bench = damaged();
    const original = bench.medium.clone();
    for (const work of ["repair", "repair", "undo", "repair"] as const) {
      await bench.pulledAfter(work === "undo" ? 3 : 5, work);
    }
    expect((await bench.repair()).status).toBe("repaired");
    await bench.undo();
    expect(bench.medium.equals(original)).toBe(true);
  });

  test("of one group is finished, and the rest mended, in one run", async () => {
    const bench = Bench.of(cardWith("fat32", ["backup-boot-wiped", "fat2-zeroed", "lost-chain"]));
    const original = bench.medium.clone();
    const stop = new AbortController();
    const options = { signal: stop.signal, onProgress: (at) => at === "write" && stop.abort() };
    await expect(bench.repair(only("backups"), options)).rejects.toMatchObject(
      refusal("cancelled"),
    );
    expect((await bench.repair()).status).toBe("repaired");
    expect(bench.journals.states).toEqual(["repaired", "repaired"]);
    await bench.undo();
    await bench.undo();
    expect(bench.medium.equals(original)).toBe(true);
  });

  test("is not taken over by an untouched copy of the card", async () => {
    const bench = damaged();
    const original = bench.medium.clone();
    await bench.pulledAfter(4, "repair");
    const copy = new Bench(original.clone(), bench.journals);
    expect(await copy.repair()).toMatchObject({ status: "repaired", unfinished: null });
    await bench.undo();
    expect(bench.medium.equals(original)).toBe(true);
  });

  async function withBootSectorErased(card) {
    const bench = Bench.of(card);
    const original = bench.medium.clone();
    await bench.pulledAfter(1, "repair");
    bench.medium.poke(0, new Uint8Array(512).fill(0xff));
    return { bench, original };
  }

  test("that erased the only boot sector gets that very sector back", async () => {
    const card = cardWith("fat16", ["dirty-boot"]);
    const uncut = Bench.of(card);
    await uncut.repair();
    const { bench } = await withBootSectorErased(card);
    expect((await bench.repair()).status).toBe("repaired");
    expect(bench.medium.equals(uncut.medium)).toBe(true);
  });

  test("that left nothing to know the card by points to undo, which restores it", async () => {
    const card = cardWith("fat16", ["dirty-boot"], { files: [], label: "" });
    const { bench, original } = await withBootSectorErased(card);
    const outcome = await bench.repair().catch((error) => error);
    expect(outcome.code).toBe("repair-unfinished");
    await bench.undo();
    expect(bench.medium.equals(original)).toBe(true);
  });

  test("whose journal is damaged does not block a fresh one", async () => {
    const bench = damaged();
    await bench.pulledAfter(4, "repair");
    for (const { bytes } of bench.journals.entries.values()) bytes[bytes.length - 50] ^= 1;
    expect(await bench.repair()).toMatchObject({ status: "repaired", unfinished: null });
  });
});

describe("the journal comes first", () => {
  const fail = async () => {
    throw new CardError("journal-unwritable", "Full.");
  };

  test("a repair whose journal cannot be written writes nothing", async () => {
    const bench = Bench.of(cardWith("exfat", SEVERAL));
    let writes = 0;
    bench.faults.afterWrite = () => writes++;
    bench.journals.create = fail;
    await expect(bench.repair()).rejects.toMatchObject(refusal("journal-unwritable"));
    expect(writes).toBe(0);
  });

  test("nor does an undo whose journal cannot be marked", async () => {
    const bench = Bench.of(cardWith("exfat", SEVERAL));
    await bench.repair();
    const undo = await UndoSession.begin(bench, bench.journals);
    bench.journals.setState = fail;
    await expect(undo.commit()).rejects.toMatchObject(refusal("journal-unwritable"));
    expect(undo.io.bytesWritten).toBe(0);
  });

  test("a repair that cannot be marked finished still counts, and is settled later", async () => {
    const bench = Bench.of(cardWith("exfat", SEVERAL));
    const later = new Bench(bench.medium);
    bench.journals.setState = fail;
    expect((await bench.repair()).status).toBe("repaired");
    later.journals.entries = bench.journals.entries;
    expect(await later.repair()).toMatchObject({ bytesWritten: 0 });
    expect(later.journals.states).toEqual(["repaired"]);
  });
});
