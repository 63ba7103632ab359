import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, rename } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import { writeIfChanged } from "./source-files.js";

const SOURCES = "assembly/jpeg";
const OUTPUT = "src/media/jpeg/kernel.generated.ts";
const CACHE = "node_modules/.cache/cardmend";
/** Enough for the buffers, and for the edges of the widest picture that JPEG allows. */
const MEMORY_PAGES = "32";
const FLAGS = [
  ...["-O3", "--noAssert", "--enable", "simd", "--runtime", "stub", "--use", "abort="],
  ...["--initialMemory", MEMORY_PAGES, "--maximumMemory", MEMORY_PAGES],
];

/** Compiles the JPEG decoder from AssemblyScript. That takes seconds, so the result is kept. */
export async function compileAssembly(): Promise<void> {
  const cached = join(CACHE, `jpeg-${await hashOfInputs()}.wasm`);
  const binary = await readFile(cached).catch(() => compile(cached));
  await writeIfChanged(
    OUTPUT,
    `// Made from ${SOURCES} by the build.\n` +
      `export const BINARY_BASE64: string = "${binary.toString("base64")}";\n`,
  );
}

async function hashOfInputs(): Promise<string> {
  const { version } = createRequire(import.meta.url)("assemblyscript/package.json");
  const hash = createHash("sha256").update([version, ...FLAGS].join(" "));
  for (const name of (await readdir(SOURCES)).sort()) {
    hash.update(name).update(await readFile(join(SOURCES, name)));
  }
  return hash.digest("hex");
}

async function compile(path: string): Promise<Buffer> {
  const { main } = await import("assemblyscript/asc");
  await mkdir(CACHE, { recursive: true });
  // Another build may be reading the cache.
  const partial = `${path}.${process.pid}`;
  const { error, stderr } = await main([`${SOURCES}/index.ts`, "--outFile", partial, ...FLAGS]);
  if (error) throw new Error(`${SOURCES} does not compile:\n${stderr.toString()}`);
  await rename(partial, path);
  return readFile(path);
}
