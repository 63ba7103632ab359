import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readFiles } from "../support/cards/index.js";
import { MemoryDevice } from "../support/memory-device.js";
import { runCli } from "../support/run-cli.js";
import { cardFile, faultsOf, reportsOf } from "./card-files.js";

test("a repair exits 1, is listed in the history, and is undone to the exact bytes", async () => {
  const { path, folder, isUnchanged, losses } = cardFile(["free-count", "dirty-boot", "loop"]);
  const journal = ["--journal", join(folder, "journals")];
  const repair = await runCli(["repair", path, "--yes", "--json", ...journal]);
  const [report] = reportsOf(repair);
  expect(repair).toMatchObject({ code: 1, stderr: "" });
  expect(report.status).toBe("repaired");
  expect(faultsOf(report).map((fault) => fault.code)).toEqual(
    expect.arrayContaining(["free-count-wrong", "dirty", "chain-loop"]),
  );
  expect(faultsOf(report).every((fault) => fault.repaired)).toBe(true);
  expect(report.io.bytesWritten).toBeGreaterThan(0);
  expect(existsSync(report.journal)).toBe(true);
  expect(losses()).toEqual([]);

  expect((await runCli(["history", path, ...journal])).stdout).toMatch(/CAMERA .* can be undone\n/);
  expect((await runCli(["undo", path, "--yes"])).code).toBe(8);
  expect((await runCli(["undo", path, ...journal])).code).toBe(16);
  expect(isUnchanged()).toBe(false);
  expect((await runCli(["undo", path, "--yes", ...journal])).code).toBe(0);
  expect(isUnchanged()).toBe(true);
  expect((await runCli(["history", "--json", ...journal])).json()).toMatchObject([
    [{ undo: "undone", fixes: { dirty: 1 } }],
  ]);
});

test("with no terminal and no --yes: 16 if there is something to ask, and 0 if not", async () => {
  const damaged = cardFile(["free-count"]);
  const refused = await runCli(["repair", damaged.path, "--json"]);
  expect(refused.code).toBe(16);
  const [report] = reportsOf(refused);
  expect(report.error).toMatchObject({ code: "needs-consent", message: /--yes/ });
  expect(faultsOf(report)).toHaveLength(1);

  const healthy = cardFile(["hint-unknown"]);
  expect((await runCli(["repair", healthy.path])).code).toBe(0);
  expect([damaged.isUnchanged(), healthy.isUnchanged()]).toEqual([true, true]);

  const tidied = await runCli(["repair", healthy.path, "--tidy", "--yes"]);
  expect(tidied).toMatchObject({ code: 1, stdout: expect.stringContaining("tidied") });
});

test("--only dirty with faults left explains and exits 4; a part repair exits 5", async () => {
  const { path, isUnchanged } = cardFile(["free-count", "dirty-boot", "loop"]);
  const dirtyOnly = await runCli(["repair", path, "--yes", "--only", "dirty"]);
  expect(dirtyOnly.code).toBe(4);
  expect(dirtyOnly.stdout).toContain("The dirty flag stays set while other faults are left");
  expect(isUnchanged()).toBe(true);

  const part = await runCli(["repair", path, "--yes", "--only", "fsinfo", "--json"]);
  const [report] = reportsOf(part);
  expect([part.code, report.status]).toEqual([5, "damaged"]);
  const fixed = faultsOf(report).filter((fault) => fault.repaired);
  expect(fixed.map((fault) => fault.code)).toEqual(["free-count-wrong"]);
});

test("a dry run lists exactly the sectors that the repair then writes", async () => {
  const { path, isUnchanged } = cardFile(["free-count", "dirty-boot", "loop"], { table: "mbr" });
  const before = MemoryDevice.load(path);
  const dryRun = await runCli(["repair", path, "--dry-run", "--json"]);
  const [report] = reportsOf(dryRun);
  const { stored, expected } = faultsOf(report).find(({ code }) => code === "free-count-wrong");
  const text = await runCli(["repair", path, "--dry-run"]);
  expect([dryRun.code, text.code, isUnchanged()]).toEqual([4, 4, true]);
  expect(text.stdout).toMatch(new RegExp(`at 488: .*free.*: ${stored} → ${expected}\n`, "i"));
  expect(text.stdout).toContain("at 65: Dirty flags: 1 → 0\n");
  expect(text.stdout).toMatch(/at \d+: entry \d+: \S+ → \S+\n/);

  await runCli(["repair", path, "--yes"]);
  const after = MemoryDevice.load(path);
  const listed = [...new Set(report.writes.map((write) => write.sector))].sort((a, b) => a - b);
  expect(listed).toEqual(before.differingSectors(after));
  for (const { sector, changes } of report.writes.filter(({ area }) => /FAT/.test(area))) {
    for (const change of changes.filter(({ field }) => field !== "entry 1")) {
      const valueIn = (device) => Buffer.from(device.peek(sector * 512 + change.offset, 4));
      expect(valueIn(before).readUInt32LE()).toBe(change.old);
      expect(valueIn(after).readUInt32LE()).toBe(change.new);
    }
  }
});

test("a dry run that rewrites a whole FAT stays short", async () => {
  const { path, card } = cardFile([], { clusters: 66_000 });
  const { fatOffsets, fatBytes } = card.geometry;
  card.fill(fatOffsets[1], fatBytes, 0xff);
  writeFileSync(path, card.image);
  const text = await runCli(["repair", path, "--dry-run"]);
  expect(text.stdout).toMatch(/sectors \d+-\d+ \(.*FAT/);
  expect(text.stdout.split("\n").length).toBeLessThan(80);
  const json = await runCli(["repair", path, "--dry-run", "--json"]);
  expect(reportsOf(json)[0].writes).toContainEqual(expect.objectContaining({ more: true }));
  expect(json.stdout.length).toBeLessThan(20_000);
});

test("a repair names the file that it cuts short, and the one that it guessed", async () => {
  const { path } = cardFile(["size-too-large", "zero-size"]);
  const faults = faultsOf(reportsOf(await runCli(["audit", path, "--json"]))[0]);
  const cut = faults.find(({ bytesLost }) => bytesLost > 0).path;
  const guessed = faults.find(({ code }) => code === "size-zero").path;
  const [before, after] = (await runCli(["repair", path, "--yes"])).stdout.split("Repaired:");
  expect(before).toContain(`The repair cuts 1 file short:\n  - ${cut}, by `);
  expect(after).toContain(`The repair cut 1 file short:\n  - ${cut}, by `);
  expect(after).toContain(`before you use the card:\n  - ${guessed}\n`);
});

test("--grow joins a recording to its tail", async () => {
  const { path, card } = cardFile(["chain-long"]);
  const clip = card.files.find((file) => file.touched);
  const sizeNow = () => readFiles(readFileSync(path)).get(clip.path).length;
  const sizeBefore = sizeNow();
  expect((await runCli(["repair", path, "--yes", "--grow"])).code).toBe(1);
  expect(sizeNow()).toBeGreaterThan(sizeBefore);
  expect([...readFiles(readFileSync(path)).keys()].join()).not.toContain("FOUND");
});

test("a card that keeps coming back damaged is pointed out", async () => {
  const { path, card } = cardFile(["dirty-boot"]);
  for (let round = 0; round < 2; round++) {
    expect((await runCli(["repair", path, "--yes"])).stdout).not.toContain("keeps coming back");
    writeFileSync(path, card.image);
  }
  expect((await runCli(["audit", path])).stdout).toContain("keeps coming back damaged");
  expect((await runCli(["history"])).stdout).toContain("keeps coming back damaged");
});

test("the undo line can be pasted for a name that starts with a dash", async () => {
  const { path, folder } = cardFile(["free-count"]);
  renameSync(path, join(folder, "-card.img"));
  const { stdout } = await runCli(["repair", "--yes", "--", "-card.img"], { cwd: folder });
  expect(stdout).toMatch(/The card has \d+ files/);
  const words = /cardmend (undo .*)/.exec(stdout)[1].split(" ");
  expect((await runCli([...words, "--yes"], { cwd: folder })).code).toBe(0);
});
