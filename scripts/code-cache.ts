import { spawnSync } from "node:child_process";
import { mkdtemp, readdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SAVE_CODE_CACHE } from "../src/cli/load-commands.js";

/**
 * Has the program audit the demo's card once it is healthy, and save the code that V8 compiled for
 * that.
 */
export async function saveCodeCache(program: string): Promise<void> {
  const scratch = await mkdtemp(join(tmpdir(), "cardmend-build-"));
  const run = (args: string[], env: NodeJS.ProcessEnv): void => {
    spawnSync(process.execPath, [program, ...args], {
      env: { ...process.env, ...env },
      stdio: ["ignore", "ignore", "inherit"],
    });
  };
  try {
    run(["demo", "card-full", "--yes"], { TMPDIR: scratch, TEMP: scratch });
    for (const folder of await readdir(scratch)) {
      run(["audit", join(scratch, folder, "card.img")], { [SAVE_CODE_CACHE]: "1" });
    }
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
