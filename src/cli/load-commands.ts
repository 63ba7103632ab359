import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

type Commands = typeof import("./run-command.js");

/** The bundle of `run-command.ts`, beside the program. `scripts/bundle.ts` makes it. */
export const COMMANDS_BUNDLE = "commands.js";
/** The build sets this variable for one audit, to save the code that it compiled. */
export const SAVE_CODE_CACHE = "CARDMEND_SAVE_CODE_CACHE";

/**
 * Compiling the commands takes longer than auditing a card, so the build leaves V8's compiled code
 * beside them. Under another Node than the one that built it, they are compiled as usual.
 */
export function loadCommands(): Commands {
  const filename = join(__dirname, COMMANDS_BUNDLE);
  const cache = join(__dirname, `${process.version}-${process.platform}-${process.arch}.cache`);
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
  if (process.env[SAVE_CODE_CACHE]) {
    process.on("exit", () => writeFileSync(cache, script.createCachedData()));
  }
  const loaded = { exports: {} };
  // A script has no `import()` of its own.
  script.runInThisContext()(loaded, require, (name: string) => import(name));
  return loaded.exports as Commands;
}
