import { closeSync, openSync, readSync, statSync, writeFileSync } from "node:fs";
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
  const sourceBytes = statSync(filename).size;
  const cacheBytes = statSync(cache, { throwIfNoEntry: false })?.size ?? 0;
  // Touching fresh memory takes longer than reading the files, so they take turns in one buffer.
  const buffer = Buffer.allocUnsafe(Math.max(sourceBytes, cacheBytes));
  const source = readInto(filename, buffer).toString("latin1");
  const cachedData = cacheBytes > 0 ? readInto(cache, buffer) : undefined;
  const script = new Script(source, { filename, cachedData });
  if (process.env[SAVE_CODE_CACHE]) {
    process.on("exit", () => writeFileSync(cache, script.createCachedData()));
  }
  const loaded = { exports: {} };
  // A script has no `import()` of its own.
  script.runInThisContext()(loaded, require, (name: string) => import(name));
  return loaded.exports as Commands;
}

function readInto(path: string, buffer: Buffer): Buffer {
  const file = openSync(path, "r");
  try {
    let length = 0;
    for (let count = -1; count !== 0 && length < buffer.length; length += count) {
      count = readSync(file, buffer, length, buffer.length - length, length);
    }
    return buffer.subarray(0, length);
  } finally {
    closeSync(file);
  }
}
