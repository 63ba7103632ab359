import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { decodeJournal } from "../../src/journal/journal-format.js";
import { journalBytes } from "../support/memory-journal.js";
import { runCli, scratchFolder } from "../support/run-cli.js";

const FIXTURE = fileURLToPath(new URL("../fixtures/journal-v1-traits", import.meta.url));
const NAME = readdirSync(FIXTURE).find((name) => name.endsWith(".journal"));
const damaged = gunzipSync(readFileSync(join(FIXTURE, "../journal-v1/damaged.img.gz")));
const repaired = gunzipSync(readFileSync(join(FIXTURE, "repaired.img.gz")));
const TRAITS = {
  folders: [3248426808, 3734593300, 1733701409],
  files: [3941222572, 4163107194, 612377899, 368625752],
  paths: [3741471569, 1514702764, 501808508, 2460485852],
};
/** Where a FAT32 boot sector says that the card was not ejected. */
const DIRTY_FLAG = { offset: 65, value: 1 };

/** A folder with the stored journal and a card, and a way to run a command on the two. */
function storedRepair(card: Uint8Array) {
  const folder = scratchFolder();
  const image = join(folder, "card.img");
  writeFileSync(image, card);
  copyFileSync(join(FIXTURE, NAME), join(folder, NAME));
  const run = (...args: string[]) => runCli([...args, "--journal", folder]);
  return { folder, image, run };
}

describe("a journal of format version 1 with traits", () => {
  test("still opens whole", async () => {
    const bytes = readFileSync(join(FIXTURE, NAME));
    const { summary } = await decodeJournal(journalBytes(bytes, NAME));
    expect(summary).toMatchObject({
      target: "/media/card.img",
      sectorSize: 512,
      volumes: [{ type: "fat32", serial: "4C19-0001", label: "CAMERA", traits: TRAITS }],
      faultsFound: 4,
      faultsLeft: 0,
    });
  });

  test("is listed by history, with and without its card", async () => {
    const { image, run } = storedRepair(repaired);
    const listed = { target: "/media/card.img", state: "repaired", recurring: false };
    expect((await run("history", "--json")).json()).toMatchObject([
      [{ ...listed, undo: "needs-card" }],
    ]);
    expect((await run("history", image, "--json")).json()).toMatchObject([
      [{ ...listed, undo: "possible" }],
    ]);
  });

  test("still undoes its repair", async () => {
    const { folder, image, run } = storedRepair(repaired);
    expect((await run("undo", image, "--yes")).code).toBe(0);
    expect(readFileSync(image).equals(damaged)).toBe(true);
    expect(readdirSync(folder)).toContain(NAME.replace(".repaired.", ".undone."));
  });

  test("still knows its card when that comes back damaged", async () => {
    const dirty = Buffer.from(repaired);
    dirty[DIRTY_FLAG.offset] = DIRTY_FLAG.value;
    const { image, run } = storedRepair(dirty);
    await run("repair", image, "--yes");
    expect((await run("history", "--json")).json()).toMatchObject([
      [{ recurring: true }, { recurring: true }],
    ]);
  });
});
