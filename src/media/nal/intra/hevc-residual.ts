// The coefficients of one transform block: H.265, 7.3.8.11, with the contexts of 9.3.4.2.

import type { Cabac } from "./cabac.js";
import { CONTEXT } from "./hevc-contexts.js";

export const SCAN = { diagonal: 0, horizontal: 1, vertical: 2 } as const;

export interface TransformBlock {
  readonly log2: number;
  readonly isLuma: boolean;
  readonly scan: number;
  readonly maySkipTransform: boolean;
  readonly mayHideSign: boolean;
}

type Place = readonly [x: number, y: number];

function scanOrders(side: number): Place[][] {
  const rows = Array.from(
    { length: side * side },
    (_, at): Place => [at % side, Math.floor(at / side)],
  );
  const diagonal = rows.toSorted((a, b) => a[0] + a[1] - b[0] - b[1] || a[0] - b[0]);
  return [diagonal, rows, rows.map(([x, y]) => [y, x])];
}

/** By the logarithm of the side, then by `SCAN`. Coefficients come in groups of 4x4. */
const ORDERS = [1, 2, 4, 8].map(scanOrders);
const GROUP = { log2: 2, size: 16, flagged: 8 };
const SMALL_BLOCK_CONTEXTS = [0, 1, 4, 5, 2, 3, 4, 5, 6, 6, 8, 8, 7, 7, 8, 8];
const CHROMA_START = { last: 15, hasGroup: 2, significant: 27, aboveOne: 16, aboveTwo: 4 };
const RICE = { prefix: 4, most: 4 };

export function skipResidual(cabac: Cabac, block: TransformBlock): void {
  const { log2, isLuma, scan } = block;
  if (block.maySkipTransform) cabac.bin(CONTEXT.skipsTransform + (isLuma ? 0 : 1));
  const [lastX, lastY] = readLastPlace(cabac, block);
  const groups = ORDERS[log2 - GROUP.log2][scan];
  const places = ORDERS[GROUP.log2][scan];
  const lastGroup = groups.findIndex(([x, y]) => x === lastX >> 2 && y === lastY >> 2);
  const lastPlace = places.findIndex(([x, y]) => x === (lastX & 3) && y === (lastY & 3));

  // A bit for each group that has coefficients, in a number for each row.
  const coded = new Array<number>((1 << (log2 - GROUP.log2)) + 1).fill(0);
  let hadLarger = false;
  for (let group = lastGroup; group >= 0; group--) {
    const [groupX, groupY] = groups[group];
    const neighbours =
      ((coded[groupY] >> (groupX + 1)) & 1) | (((coded[groupY + 1] >> groupX) & 1) << 1);
    const isFlagged = group > 0 && group < lastGroup;
    const flagContext =
      CONTEXT.hasGroup + Math.sign(neighbours) + (isLuma ? 0 : CHROMA_START.hasGroup);
    if (isFlagged && !cabac.bin(flagContext)) continue;
    coded[groupY] |= 1 << groupX;

    const found = group === lastGroup ? [lastPlace] : [];
    for (let at = (group === lastGroup ? lastPlace : GROUP.size) - 1; at >= 0; at--) {
      const isImplied = at === 0 && isFlagged && found.length === 0;
      const context = significanceContext(block, places[at], group === 0, neighbours);
      if (isImplied || cabac.bin(CONTEXT.significant + context)) found.push(at);
    }
    if (found.length === 0) continue;
    const set: number = (group > 0 && isLuma ? 2 : 0) + Number(hadLarger);
    hadLarger = skipLevels(cabac, block, found, set);
  }
}

function readLastPlace(cabac: Cabac, { log2, isLuma, scan }: TransformBlock): number[] {
  const start = isLuma ? 3 * (log2 - 2) + ((log2 - 1) >> 2) : CHROMA_START.last;
  const shift = isLuma ? (log2 + 1) >> 2 : log2 - 2;
  const prefixes = [CONTEXT.lastX, CONTEXT.lastY].map((context) => {
    let prefix = 0;
    while (prefix < 2 * log2 - 1 && cabac.bin(context + start + (prefix >> shift))) prefix++;
    return prefix;
  });
  const place = prefixes.map((prefix) => {
    const suffixBits = (prefix >> 1) - 1;
    return suffixBits < 1 ? prefix : ((2 + (prefix & 1)) << suffixBits) + cabac.bypass(suffixBits);
  });
  return scan === SCAN.vertical ? place.reverse() : place;
}

/** `neighbours` has bit 0 set if the group to the right is coded, and bit 1 if the one below is. */
function significanceContext(
  { log2, isLuma, scan }: TransformBlock,
  [x, y]: Place,
  isFirstGroup: boolean,
  neighbours: number,
): number {
  const start = isLuma ? 0 : CHROMA_START.significant;
  if (log2 === 2) return start + SMALL_BLOCK_CONTEXTS[4 * y + x];
  if (isFirstGroup && x + y === 0) return start;
  const distances = [(x + y + 1) >> 1, y, x, 0];
  const nearness = Math.max(0, 2 - distances[neighbours]);
  if (!isLuma) return start + nearness + (log2 === 3 ? 9 : 12);
  const ofSmall = scan === SCAN.diagonal ? 9 : 15;
  return nearness + (isFirstGroup ? 0 : 3) + (log2 === 3 ? ofSmall : 21);
}

/** Returns whether any of the flagged levels was above one. */
function skipLevels(
  cabac: Cabac,
  { isLuma, mayHideSign }: TransformBlock,
  found: number[],
  set: number,
): boolean {
  const flags = CONTEXT.aboveOne + 4 * set + (isLuma ? 0 : CHROMA_START.aboveOne);
  const levels = found.map(() => 1);
  let firstLarger = -1;
  for (let index = 0; index < Math.min(found.length, GROUP.flagged); index++) {
    levels[index] += cabac.bin(flags + (firstLarger >= 0 ? 0 : Math.min(3, index + 1)));
    if (firstLarger < 0 && levels[index] > 1) firstLarger = index;
  }
  if (firstLarger >= 0)
    levels[firstLarger] += cabac.bin(CONTEXT.aboveTwo + set + (isLuma ? 0 : CHROMA_START.aboveTwo));
  const hidesSign = mayHideSign && found[0] - found[found.length - 1] > 3;
  cabac.bypass(found.length - Number(hidesSign));

  let rice = 0;
  for (const [index, level] of levels.entries()) {
    const mostByFlags = 1 + Number(index < GROUP.flagged) + Number(index === firstLarger);
    if (level < mostByFlags) continue;
    const prefix = cabac.bypassUnary(RICE.prefix);
    const rest =
      (prefix << rice) + (prefix < RICE.prefix ? cabac.bypass(rice) : cabac.bypassCode(rice + 1));
    if (level + rest > 3 << rice && rice < RICE.most) rice++;
  }
  return firstLarger >= 0;
}
