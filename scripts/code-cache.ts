import { spawnSync } from "node:child_process";
import { mkdtemp, readdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { BUNDLES, SAVE_CODE_CACHE } from "../src/cli/load-commands.js";

/**
 * Has the program repair the demo's card and then audit it, and save the code that V8 compiled for
 * each.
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
    for (const folder of await readdir(scratch)) {
      run(["audit", join(scratch, folder, "card.img")], { [SAVE_CODE_CACHE]: audit });
    }
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
