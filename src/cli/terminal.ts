import { fstatSync } from "node:fs";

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

/** Looks at the descriptor first: setting up `process.stdout` for a pipe slows every start. */
export function isTerminal(descriptor: Channel | typeof STDIN): boolean {
  let known = terminals.get(descriptor);
  if (known === undefined) {
    known =
      fstatSync(descriptor).isCharacterDevice() &&
      (descriptor === STDIN ? process.stdin : streamOf(descriptor)).isTTY === true;
    terminals.set(descriptor, known);
  }
  return known;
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
