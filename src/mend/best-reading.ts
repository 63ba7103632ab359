import { isCardError } from "../block/card-error.js";
import type { Reading } from "./conclude.js";

/**
 * Decides between boot sectors by checking the volume as each describes it. The first that finds
 * nothing wrong wins. Otherwise the one under which most files are sound does, and the earlier of equals.
 */
export async function bestReading(
  candidates: readonly (() => Promise<Reading>)[],
): Promise<Reading> {
  let best: Reading | undefined;
  let refusal: unknown;
  for (const read of candidates) {
    try {
      const reading = await read();
      if (!best || isBetter(reading, best)) best = reading;
      if (best.faultCount === 0 && !best.cutShort) break;
    } catch (error) {
      // A wrong description can make a small card look endless.
      if (!isCardError(error, "limit-exceeded")) throw error;
      refusal ??= error;
    }
  }
  if (!best) throw refusal;
  return best;
}

function isBetter(a: Reading, b: Reading): boolean {
  if (a.soundCount !== b.soundCount) return a.soundCount > b.soundCount;
  // With no file to tell by, a volume that claims too much may well be a fake card.
  if (a.cutShort !== b.cutShort) return b.cutShort && a.soundCount > 1;
  return a.faultCount < b.faultCount;
}
