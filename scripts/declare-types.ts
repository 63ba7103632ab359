import { execFileSync } from "node:child_process";
import { cp, mkdtemp, readFile, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { LIBRARY_ENTRY } from "./bundle.js";

const RELATIVE_IMPORT = /from "(\.[^"]*)\.js"/g;

/** Writes the library's type declarations: only those that its entry leads to. */
export async function declareTypes(outdir: string): Promise<void> {
  const everything = await mkdtemp(join(tmpdir(), "cardmend-types-"));
  try {
    emitDeclarations(everything);
    const wanted = new Set([LIBRARY_ENTRY.replace(/\.ts$/, ".d.ts")]);
    for (const file of wanted) {
      const text = await readFile(join(everything, file), "utf8");
      for (const [, path] of text.matchAll(RELATIVE_IMPORT)) {
        wanted.add(join(dirname(file), `${path}.d.ts`));
      }
      await cp(join(everything, file), join(outdir, file));
    }
  } finally {
    await rm(everything, { recursive: true, force: true });
  }
}

/** It does not check the types, so an optional package that failed to install stops nothing. */
function emitDeclarations(folder: string): void {
  const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
  const flags = ["--declaration", "--emitDeclarationOnly", "--noCheck", "--outDir", folder];
  execFileSync(process.execPath, [join(typescript, "bin", "tsc"), ...flags], { stdio: "inherit" });
}
