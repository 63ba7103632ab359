import { spawnSync } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { BUNDLES, SAVE_CODE_CACHE } from "../src/cli/load-commands.js";
import { buildCard } from "../test/support/cards/build.js";
import { FileMedium } from "../test/support/cards/medium.js";
import type { CardType } from "../test/support/cards/volume.js";

const PHOTO_BYTES = 100_000;

/**
 * Has the program repair the demo's card, audit a healthy card of each common kind, and save the
 * code that V8 compiled for that. Each run adds to what the one before saved.
 */
export async function saveCodeCache(program: string): Promise<void> {
  const scratch = await mkdtemp(join(tmpdir(), "cardmend-build-"));
  const run = (args: string[], env: NodeJS.ProcessEnv): void => {
    spawnSync(process.execPath, [program, ...args], {
      env: { ...process.env, ...env },
      stdio: ["ignore", "ignore", "inherit"],
    });
  };
  const [audit, commands] = BUNDLES;
  try {
    run(["demo", "card-full", "--yes"], {
      TMPDIR: scratch,
      TEMP: scratch,
      [SAVE_CODE_CACHE]: commands,
    });
    for (const type of ["fat32", "exfat"] as const) {
      const path = join(scratch, `${type}.img`);
      writeHealthyCard(type, path);
      run(["audit", path], { [SAVE_CODE_CACHE]: audit });
    }
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

function writeHealthyCard(type: CardType, path: string): void {
  const files = [
    { path: "/DCIM/100CANON/IMG_0001.JPG", size: PHOTO_BYTES, content: "unwritten" as const },
  ];
  let file: FileMedium | undefined;
  buildCard({ type, files, table: "mbr" }, (length) => {
    file = new FileMedium(path, length);
    return file;
  });
  file?.close();
}
