import { chmod, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type BuildOptions, build } from "esbuild";

export const LIBRARY_ENTRY = "src/library/index.ts";

const SHARED_OPTIONS: BuildOptions = {
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  logLevel: "warning",
};

/**
 * Bundles the program, since Node takes longer to load many small modules than to audit a card. It
 * is CommonJS, which Node starts sooner. Within it, a module that is imported dynamically is still
 * set up only when it is asked for.
 */
export async function bundle(outdir: string): Promise<void> {
  await rm(outdir, { recursive: true, force: true });
  const program = join(outdir, "cli.js");
  await build({
    ...SHARED_OPTIONS,
    entryPoints: ["src/cli/main.ts"],
    outfile: program,
    format: "cjs",
  });
  await markModuleType(outdir, "commonjs");
  await chmod(program, 0o755);
}

export async function bundleLibrary(outdir: string): Promise<void> {
  const outfile = join(outdir, "index.js");
  await build({ ...SHARED_OPTIONS, entryPoints: [LIBRARY_ENTRY], outfile, format: "esm" });
  await markModuleType(outdir, "module");
}

function markModuleType(folder: string, type: "commonjs" | "module"): Promise<void> {
  return writeFile(join(folder, "package.json"), `${JSON.stringify({ type })}\n`);
}
