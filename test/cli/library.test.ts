import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bundleLibrary } from "../../scripts/bundle.js";
import { CardError, open } from "../../src/app/index.js";
import { cliEnvironment, scratchFolder } from "../support/run-cli.js";
import { cardFile, expectValid } from "./card-files.js";

test("a program audits, rehearses, repairs and undoes", async () => {
  const { path, isUnchanged, losses } = cardFile(["loop"], { type: "exfat" });
  const card = await open(path, { journal: scratchFolder() });
  const reports = [await card.audit(), await card.repair({ dryRun: true })];
  expect(isUnchanged()).toBe(true);
  expect(reports[1].writes.length).toBeGreaterThan(0);

  reports.push(await card.repair(), await card.audit());
  reports.forEach(expectValid);
  expect(reports.map(({ status }) => status)).toEqual(["damaged", "damaged", "repaired", "clean"]);
  expect(losses()).toEqual([]);

  await card.undo();
  expect(isUnchanged()).toBe(true);
  await expect(card.undo()).rejects.toMatchObject({ code: "nothing-to-undo" });
  await expect(card.audit({ signal: AbortSignal.abort() })).rejects.toBeInstanceOf(CardError);
});

test("the example runs against the built package", async () => {
  const { path, folder, isUnchanged } = cardFile(["free-count"]);
  const installed = join(folder, "node_modules", "cardmend");
  mkdirSync(installed, { recursive: true });
  cpSync("package.json", join(installed, "package.json"));
  await bundleLibrary(join(installed, "dist", "library"));
  cpSync("examples/mend.mjs", join(folder, "mend.mjs"));
  const options = { cwd: folder, env: cliEnvironment(), encoding: "utf8" };
  const mend = (...args) => execFileSync(process.execPath, ["mend.mjs", path, ...args], options);

  expect(mend()).toMatch(/^fixed free-count-wrong\n.*The card is clean\n$/ms);
  expect(mend("undo")).toBe("The card is damaged\n");
  expect(isUnchanged()).toBe(true);
});
