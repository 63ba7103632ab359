import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { bundle } from "../../scripts/bundle.js";
import { generateSources } from "../../scripts/generate-sources.js";

/** Builds the program for this test run alone, and names it in CARDMEND_CLI. */
export default async function buildOnce() {
  if (process.env.CARDMEND_CLI) return undefined;
  // Under node_modules, so that the bundle finds its dependencies.
  const cache = resolve("node_modules/.cache/cardmend");
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, "build-"));
  await generateSources();
  await bundle(folder);
  process.env.CARDMEND_CLI = join(folder, "cli.js");
  return () => rmSync(folder, { recursive: true, force: true });
}
