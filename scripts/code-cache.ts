import { spawnSync } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { BUNDLES, SAVE_CODE_CACHE } from "../src/cli/load-commands.js";
import { buildCardFile } from "../test/support/cards/build.js";
import type { FileSpec } from "../test/support/cards/spec.js";

const PHOTO: FileSpec = {
  path: "/DCIM/100CANON/IMG_0001.JPG",
  size: 100_000,
  content: "unwritten",
};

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
      buildCardFile(path, { type, files: [PHOTO], table: "mbr" });
      run(["audit", path], { [SAVE_CODE_CACHE]: audit });
    }
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
