import { chmod, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type BuildOptions, build } from "esbuild";

const SHARED_OPTIONS: BuildOptions = {
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  logLevel: "warning",
};

/**
 * Bundles the program and the library, since Node takes longer to load many small modules than to
 * audit a card. The program is CommonJS, which Node starts sooner. Within it, a module that is
 * imported dynamically is still set up only when it is asked for.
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
  await writeFile(join(outdir, "package.json"), '{ "type": "commonjs" }\n');
  await chmod(program, 0o755);
}
