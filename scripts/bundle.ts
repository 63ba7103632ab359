import { chmod, rm } from "node:fs/promises";
import { join } from "node:path";
import { build } from "esbuild";

/** Bundles the program, since Node takes longer to load many small modules than to audit a card. */
export async function bundle(outdir: string): Promise<void> {
  await rm(outdir, { recursive: true, force: true });
  await build({
    entryPoints: { cli: "src/cli/main.ts" },
    outdir,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    packages: "external",
    logLevel: "warning",
  });
  await chmod(join(outdir, "cli.js"), 0o755);
}
