// npm's `prepare` step: it builds the program. It is JavaScript because tsx may not be there yet.
//
// For `npm install --global <git URL>`, npm clones the repository and runs a second `npm install`
// in the clone, to fetch the build tools. That one inherits --global (npm/cli issue 8440). So it
// fetches no tools, and replaces the package's folder with a link to the clone, which is about to
// be deleted. Both are put right here.
//
// package.json bundles one small dependency for the same reason: npm then unpacks cardmend before
// its other dependencies, instead of unpacking those into a folder that is being replaced.
import { execSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";

const { env } = process;
const here = realpathSync(".");
const isGlobal = env.npm_config_global === "true" || env.npm_config_location === "global";

/** @param {string} words */
function npm(words) {
  execSync(`npm ${words} --global=false --location=project --prefix .`, { stdio: "inherit" });
}

/** A link to a checkout, from `npm link` or `npm install --global .`, is meant, and stays. */
function removeLinkToClone() {
  const modules = process.platform === "win32" ? "node_modules" : "lib/node_modules";
  const installed = join(env.npm_config_global_prefix ?? "", modules, "cardmend");
  const isLink = lstatSync(installed, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || !basename(here).startsWith("git-clone")) return;
  if (realpathSync(installed) !== here) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

// Set within that second install. npm runs this step once more after it.
if (!env._PACOTE_NO_PREPARE_) {
  if (isGlobal) removeLinkToClone();
  if (isGlobal && !existsSync("node_modules/tsx")) {
    npm("ci --include=dev --include=optional --ignore-scripts --no-audit --no-fund");
  }
  npm("run --silent build");
}
