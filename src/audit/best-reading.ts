import { isCardError } from "../base/card-error.js";
import type { AuditedVolume } from "./audited-volume.js";
import type { GeometryScore } from "./geometry-score.js";

/**
 * Decides between boot sectors by checking the volume as each describes it. The one that the
 * contents bear out best wins, and the earlier of equals. Unless `tryAll`, one that finds nothing
 * wrong ends the search.
 */
export async function bestReading(
  candidates: readonly (() => Promise<Reading>)[],
  tryAll = false,
): Promise<Reading> {
  let best: Reading | undefined;
  let refusal: unknown;
  for (const read of candidates) {
    try {
      const reading = await read();
      if (!best || (await isBetter(reading, best))) best = reading;
      if (best.faultCount === 0 && !best.cutShort && !tryAll) break;
    } catch (error) {
      // A wrong description can make a small card look endless.
      if (!isCardError(error, "limit-exceeded")) throw error;
      refusal ??= error;
    }
  }
  if (!best) throw refusal;
  return best;
}

/** Whether one reading finds far more of the content in its place than another does. */
export async function findsFarMore(a: Reading, b: Reading): Promise<boolean> {
  return (await a.geometryScore()).found > 2 * (await b.geometryScore()).found + 1;
}

async function isBetter(a: Reading, b: Reading): Promise<boolean> {
  if (await findsFarMore(a, b)) return true;
  if (await findsFarMore(b, a)) return false;
  if (a.soundCount !== b.soundCount) return a.soundCount > b.soundCount;
  // With no file to tell by, a volume that claims too much may well be a fake card.
  if (a.cutShort !== b.cutShort) return b.cutShort && a.soundCount > 1;
  return a.faultCount < b.faultCount;
}

/** A volume as one boot sector describes it, and how well its contents bear that out. */
export interface Reading {
  readonly volume: AuditedVolume;
  readonly soundCount: number;
  readonly cutShort: boolean;
  /** Those that a wrong boot sector could explain. */
  readonly faultCount: number;
  /** It reads file content, so it waits until a boot sector is in doubt. */
  geometryScore(): Promise<GeometryScore>;
}
