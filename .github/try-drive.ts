// Tries the built program on a virtual disk of the system that it runs on.
//
//     tsx .github/try-drive.ts write FILE    puts a damaged card at the start of FILE
//     tsx .github/try-drive.ts run TARGET    lists, audits, rescues, repairs and undoes that card
import { deepEqual, equal, ok } from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { cameraCard, damageNamed, losses } from "../test/support/cards/index.js";
import { readTree } from "../test/support/cards/judges.js";

/** Long enough for a system to notice a closed disk, and run its own check on it. */
const SETTLE_MS = 10_000;

const card = cameraCard("fat16", { table: "mbr" });
for (const name of ["short-chain", "dirty-fat"]) damageNamed(name, "fat16").apply(card);

function cardmend(exitCode: number, ...args: string[]): string {
  const { status, stdout, stderr } = spawnSync(process.execPath, ["dist/cli.js", ...args]);
  console.log(`$ cardmend ${args.join(" ")}\n${stdout}${stderr}`);
  equal(status, exitCode);
  return String(stdout);
}

async function tryDrive(target: string): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "cardmend-"));
  const writing = ["--yes", "--unmount", "--journal", join(folder, "journal")];
  const expectEveryPhoto = (name: string): void => {
    cardmend(0, "rescue", target, "--out", join(folder, name));
    deepEqual(losses(card, readTree(join(folder, name))), []);
  };

  const drives: { target: string }[] = JSON.parse(cardmend(0, "list", "--all", "--json"));
  ok(process.platform === "linux" || drives.some((drive) => drive.target === target));
  cardmend(4, "audit", target);
  cardmend(1, "repair", target, ...writing);
  cardmend(0, "audit", target);
  expectEveryPhoto("repaired");
  cardmend(0, "undo", target, ...writing);

  // The card is dirty again. Had the system checked it, it would be clean and a photo cut short.
  await sleep(SETTLE_MS);
  cardmend(4, "audit", target);
  expectEveryPhoto("undone");
}

const [action, name] = process.argv.slice(2);
if (action === "write") writeFileSync(name, card.image, { flag: existsSync(name) ? "r+" : "w" });
else await tryDrive(name);
