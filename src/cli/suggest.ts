import { sep } from "node:path";
import { shellWord, sudoProgram } from "../../drivers/os/elevation.js";
import { type Line, toned, widthOf, wrap } from "../report/lines.js";
import type { Options } from "./options.js";

/** The options that decide which card, journal and fixes a command means. */
const CARRIED = [
  "out",
  "like",
  "deleted",
  "carve",
  "map",
  "partition",
  "code-page",
  "journal",
  "only",
  "tidy",
  "grow",
] as const;

/** A command that can be pasted. It gets a line to itself if it does not fit after `purpose`. */
export function suggest(
  purpose: string,
  words: readonly string[],
  options: Options,
  width: number,
): Line[] {
  const carried = CARRIED.flatMap((name) => {
    const value = options[name];
    if (value === undefined) return [];
    return value === true ? [`--${name}`] : [`--${name}`, asOperand(String(value))];
  });
  const text = [programName(), ...[...words.map(asOperand), ...carried].map(quoteForShell)].join(
    " ",
  );
  const command = toned("strong", text);
  const fits = widthOf(`${purpose} ${text}`) <= width;
  return fits ? [[`${purpose} `, command]] : [...wrap(purpose, width), ["  ", command]];
}

/** A path that starts with a dash would be taken for an option. */
function asOperand(word: string): string {
  return word.startsWith("-") ? `.${sep}${word}` : word;
}

/** As the user ran it: in a checkout, there may be no `cardmend` on the path. */
function programName(): string {
  const { npm_lifecycle_event: script, npm_package_name: owner, SUDO_USER } = process.env;
  if (owner === "cardmend" && script === "start") return `${SUDO_USER ? "sudo " : ""}npm start --`;
  return SUDO_USER ? sudoProgram() : "cardmend";
}

function quoteForShell(word: string): string {
  if (process.platform === "win32") return /^[\w./:\\-]+$/.test(word) ? word : `"${word}"`;
  return shellWord(word);
}
