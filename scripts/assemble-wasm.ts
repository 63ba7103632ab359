import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import loadWabt from "wabt";

const SOURCES = "src";
const EXTENSION = ".wat";

/** Assembles each `.wat` file into a module that needs no file access, so a browser can load it. */
export async function assembleWasm(): Promise<void> {
  const wabt = await loadWabt();
  const names = await readdir(SOURCES, { recursive: true });
  for (const name of names.filter((one) => one.endsWith(EXTENSION))) {
    const source = join(SOURCES, name);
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

async function writeIfChanged(path: string, text: string): Promise<void> {
  const previous = await readFile(path, "utf8").catch(() => "");
  if (text !== previous) await writeFile(path, text);
}
