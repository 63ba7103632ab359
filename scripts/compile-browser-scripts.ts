import { build } from "esbuild";
import { sourcesEndingIn, writeIfChanged } from "./source-files.js";

/** Compiles each `.browser.ts` file into the text of a script, which a page then holds inline. */
export async function compileBrowserScripts(): Promise<void> {
  for (const source of await sourcesEndingIn(".browser.ts")) {
    const { outputFiles } = await build({
      entryPoints: [source],
      bundle: true,
      format: "iife",
      target: "es2022",
      minify: true,
      write: false,
    });
    await writeIfChanged(
      source.replace(/\.ts$/, ".generated.ts"),
      `// Made from ${source} by the build.\n` +
        `export const SCRIPT: string = ${JSON.stringify(outputFiles[0].text)};\n`,
    );
  }
}
