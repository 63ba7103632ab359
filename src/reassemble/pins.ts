import { appendRun, endOf, trimmed } from "../fs/common/runs.js";
import type { Run } from "../scan/bitmap.js";

/** Clusters whose place in a file is known. A file's pins are in order, and may leave gaps. */
export interface Pin extends Run {
  /** How many of the file's clusters come before it. */
  readonly index: number;
}

export function indexAfter(pin: Pin): number {
  return pin.index + pin.count;
}

/** Adds a pin at the end, joined to the last one if it follows on from it. */
export function appendPin(pins: Pin[], pin: Pin): void {
  if (pin.count === 0) return;
  const last = pins.at(-1);
  if (last && endOf(last) === pin.start && indexAfter(last) === pin.index) {
    pins[pins.length - 1] = { index: last.index, start: last.start, count: last.count + pin.count };
  } else {
    pins.push(pin);
  }
}

/** A chain, as the part of a file that begins at `index`. */
export function pinsOf(runs: readonly Run[], index = 0): Pin[] {
  const pins: Pin[] = [];
  let next = index;
  for (const { start, count } of runs) {
    appendPin(pins, { index: next, start, count });
    next += count;
  }
  return trimmed(pins);
}

/** The chain that the pins make, up to their first gap. */
export function chainOf(pins: readonly Pin[]): Run[] {
  const runs: Run[] = [];
  let next = 0;
  for (const pin of pins) {
    if (pin.index !== next) break;
    appendRun(runs, pin.start, pin.count);
    next += pin.count;
  }
  return trimmed(runs);
}

/** What the pins say of the file's clusters from `from` up to `to`. */
export function pinsWithin(pins: readonly Pin[], from: number, to: number): Pin[] {
  const within = pins.flatMap((pin) => {
    const index = Math.max(from, pin.index);
    const count = Math.min(to, indexAfter(pin)) - index;
    return count > 0 ? [{ index, start: pin.start + index - pin.index, count }] : [];
  });
  return trimmed(within);
}
