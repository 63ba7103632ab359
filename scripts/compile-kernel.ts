import { readFile, writeFile } from "node:fs/promises";
import loadWabt from "wabt";

const SOURCE = "src/scan/kernel.wat";
const OUTPUT = "src/scan/kernel.generated.ts";

/** Assembles the SIMD kernel into a module that needs no file access, so a browser can load it. */
export async function compileKernel(): Promise<void> {
  const wabt = await loadWabt();
  const module = wabt.parseWat(SOURCE, await readFile(SOURCE, "utf8"), { simd: true });
  module.validate();
  const bytes = module.toBinary({}).buffer.join(",");
  const text =
    `// Made from ${SOURCE} by the build.\n` +
    `export const KERNEL_BINARY: Uint8Array<ArrayBuffer> = new Uint8Array([${bytes}]);\n`;
  const previous = await readFile(OUTPUT, "utf8").catch(() => "");
  if (text !== previous) await writeFile(OUTPUT, text);
}
