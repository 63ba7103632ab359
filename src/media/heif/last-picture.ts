import { KIB } from "../../base/bytes.js";
import type { Item } from "./items.js";

/** Far more than a tile. The walk is too slow for a whole photo that is not cut into tiles. */
const MAX_WALKED_BYTES = 512 * KIB;

/**
 * Another file's tail shows at the start of the next picture, which is then not where it must be.
 * No picture follows the last one, so its own codes are walked.
 */
export function walkingLastPicture(items: readonly Item[]): Item[] {
  const pictures = items.filter(({ coding }) => coding.kind === "hevc");
  const last = pictures.toSorted((a, b) => a.offsets[0] - b.offsets[0]).at(-1);
  return items.map((item) => {
    const { coding, sizes } = item;
    if (item !== last || coding.kind !== "hevc" || sizes[0] > MAX_WALKED_BYTES) return item;
    return { ...item, coding: { ...coding, isWalked: true } };
  });
}
