import { fstatSync, statSync } from "node:fs";

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;
export type Channel = typeof STDOUT | typeof STDERR;

const WIDEST_TEXT = 100;
const NARROWEST_TEXT = 40;
const DEFAULT_COLUMNS = 80;

const terminals = new Map<number, boolean>();

export function streamOf(channel: Channel): NodeJS.WriteStream {
  return channel === STDOUT ? process.stdout : process.stderr;
}

export function isTerminal(descriptor: Channel | typeof STDIN): boolean {
  let known = terminals.get(descriptor);
  if (known === undefined) {
    known =
      mayBeTerminal(descriptor) &&
      (descriptor === STDIN ? process.stdin : streamOf(descriptor)).isTTY === true;
    terminals.set(descriptor, known);
  }
  return known;
}

/** Setting up `process.stdout` slows every start, so what is plainly no terminal is spared it. */
function mayBeTerminal(descriptor: number): boolean {
  const stats = fstatSync(descriptor);
  if (!stats.isCharacterDevice()) return false;
  if (process.platform === "win32") return true;
  return stats.rdev !== statSync("/dev/null", { throwIfNoEntry: false })?.rdev;
}

export function hasColour(channel: Channel): boolean {
  return isTerminal(channel) && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

/** Whether a line can be drawn again. On a terminal of no width, ora never returns. */
export function canRedraw(channel: Channel): boolean {
  return isTerminal(channel) && streamOf(channel).columns > 0 && process.env.TERM !== "dumb";
}

/** Where to wrap prose. Piped text is not wrapped, so that a search finds a whole sentence. */
export function textWidth(channel: Channel = STDOUT): number {
  if (!isTerminal(channel)) return Number.POSITIVE_INFINITY;
  const columns = streamOf(channel).columns || DEFAULT_COLUMNS;
  return Math.max(NARROWEST_TEXT, Math.min(columns - 1, WIDEST_TEXT));
}
