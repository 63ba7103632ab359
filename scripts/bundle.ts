import { chmod, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type BuildOptions, build, transform } from "esbuild";
import { COMMANDS_BUNDLE } from "../src/cli/load-commands.js";
import { saveCodeCache } from "./code-cache.js";
import { LAZY_STRING_WIDTH, writeBundledLicences } from "./lazy-string-width.js";

export const LIBRARY_ENTRY = "src/app/index.ts";

/** Once bundled, the only imports left are those of packages and of Node's own modules. */
const PACKAGE_IMPORT = /\bimport(?=\(")/g;

const SHARED_OPTIONS: BuildOptions = {
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  plugins: [LAZY_STRING_WIDTH],
  logLevel: "warning",
};

/**
 * Bundles the program, since Node takes longer to load many small modules than to audit a card. It
 * is CommonJS, which Node starts sooner, and in two parts, so that `--help` reads only a small one.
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
  await chmod(program, 0o755);
  await markModuleType(outdir, "commonjs");
  await bundleCommands(join(outdir, COMMANDS_BUNDLE));
  await writeBundledLicences(outdir);
  await saveCodeCache(program);
}

/** As one function, which `src/cli/load-commands.ts` calls. */
async function bundleCommands(outfile: string): Promise<void> {
  const { outputFiles } = await build({
    ...SHARED_OPTIONS,
    entryPoints: ["src/cli/run-command.ts"],
    format: "cjs",
    write: false,
  });
  // In a step of its own, minifying keeps the names of functions, which a stack trace shows.
  const minified = await transform(outputFiles[0].text, { minify: true, target: "node20" });
  const code = asAscii(minified.code).replaceAll(PACKAGE_IMPORT, "importPackage");
  await writeFile(outfile, `(function (module, require, importPackage) {\n${code}})\n`);
}

/** ASCII is read faster than UTF-8. esbuild escapes all but regular expressions and tagged text. */
function asAscii(code: string): string {
  return code.replace(
    /[\u0080-\uffff]/g,
    (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export async function bundleLibrary(outdir: string): Promise<void> {
  const outfile = join(outdir, "index.js");
  await build({ ...SHARED_OPTIONS, entryPoints: [LIBRARY_ENTRY], outfile, format: "esm" });
  await markModuleType(outdir, "module");
}

function markModuleType(folder: string, type: "commonjs" | "module"): Promise<void> {
  return writeFile(join(folder, "package.json"), `${JSON.stringify({ type })}\n`);
}
