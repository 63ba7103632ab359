import { countOf, formatBytes, formatNumber } from "../base/wording.js";
import type { Finding } from "../findings/finding.js";
import { cutsShort, isGuess } from "./findings-text.js";
import { type Line, toned, wrap } from "./lines.js";

const FILES_NAMED = 10;
const BULLET = "  - ";

/** The files that these fixes cut short. Said before the question, and again at the end. */
export function describeCuts(fixes: readonly Finding[], width: number): Line[] {
  const cuts = fixes.filter(cutsShort);
  const verb = cuts.some(({ repaired }) => repaired) ? "cut" : "cuts";
  return listFiles(
    `The repair ${verb} ${countOf(cuts.length, "file")} short:`,
    cuts.map(({ path, bytesLost = 0 }) => `${path}, by ${formatBytes(bytesLost)}`),
    width,
  );
}

/** A check cannot tell whether a guess was right, but the card's owner can. */
export function describeGuesses(fixed: readonly Finding[], width: number): Line[] {
  const guesses = fixed.filter((fix) => isGuess(fix) && !cutsShort(fix));
  const paths = [...new Set(guesses.flatMap(({ path }) => path ?? []))];
  const which = paths.length === 1 ? "this" : "these";
  return listFiles(`Open ${which} to check a best guess, before you use the card:`, paths, width);
}

function listFiles(heading: string, files: readonly string[], width: number): Line[] {
  if (files.length === 0) return [];
  const hidden = files.length - FILES_NAMED;
  return [
    ...wrap(heading, width).map((line) => [toned("warn", line)]),
    ...files.slice(0, FILES_NAMED).flatMap((file) => wrap(file, width, BULLET)),
    ...(hidden > 0 ? [`${BULLET}and ${formatNumber(hidden)} more`] : []),
  ];
}
