import { readFile } from "node:fs/promises";
import loadWabt from "wabt";
import { sourcesEndingIn, writeIfChanged } from "./source-files.js";

const EXTENSION = ".wat";

/** Assembles each `.wat` file into a module that needs no file access, so a browser can load it. */
export async function assembleWasm(): Promise<void> {
  const wabt = await loadWabt();
  for (const source of await sourcesEndingIn(EXTENSION)) {
    const module = wabt.parseWat(source, await readFile(source, "utf8"), { simd: true });
    module.validate();
    const bytes = module.toBinary({}).buffer.join(",");
    await writeIfChanged(
      `${source.slice(0, -EXTENSION.length)}.generated.ts`,
      `// Made from ${source} by the build.\n` +
        `export const BINARY: Uint8Array<ArrayBuffer> = new Uint8Array([${bytes}]);\n`,
    );
  }
}
