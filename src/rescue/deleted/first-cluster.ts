import { isBlank } from "../../base/bytes.js";
import type { EntryRecord } from "../../fs/common/contents.js";
import type { DeletedSpace } from "./deleted-space.js";
import type { FileBounds } from "./file-bounds.js";

const LOW_WORD_VALUES = 0x10000;
/** What each sign adds to a candidate's score. One alone of the first two is enough to move it. */
const WEIGHT = { opening: 4, end: 4, follows: 2, hasData: 1 };
const ENOUGH_TO_MOVE = WEIGHT.follows + WEIGHT.hasData;
const BEYOND_DOUBT = WEIGHT.opening + WEIGHT.end;

/**
 * The free clusters at which a deleted entry may start, the likeliest first. Windows zeroes the
 * high word of the number on FAT32, so a small number stands for one in every 65,536 clusters.
 */
export function possibleStarts(
  { type, heap, taken }: DeletedSpace,
  stated: number,
  near: number,
): number[] {
  const starts = [stated];
  if (type === "fat32" && stated < LOW_WORD_VALUES) {
    for (let start = stated + LOW_WORD_VALUES; start < heap.end; start += LOW_WORD_VALUES) {
      starts.push(start);
    }
  }
  return starts
    .filter((start) => heap.has(start) && !taken.has(start))
    .sort((a, b) => Math.abs(a - near) - Math.abs(b - near));
}

/** Picks a file's start by its content. `expected` is where the file listed before it ends. */
export async function chooseStart(
  bounds: FileBounds,
  entry: EntryRecord,
  clusterCount: number,
  starts: readonly number[],
  expected: number,
): Promise<number> {
  if (starts.every((start) => start === entry.firstCluster)) return entry.firstCluster;
  let best = { start: entry.firstCluster, score: 0 };
  for (const start of starts) {
    const head = await bounds.headOf(start);
    if (isBlank(head)) continue;
    const opening = await bounds.openingOf(entry, head);
    if (opening === "foreign") continue;
    let score = WEIGHT.hasData;
    if (opening === "fitting") score += WEIGHT.opening;
    if (start === expected) score += WEIGHT.follows;
    if (await bounds.endFits(entry, [{ start, count: clusterCount }])) score += WEIGHT.end;

    const isStated = start === entry.firstCluster;
    const isBetter = isStated ? score >= best.score : score > best.score && score >= ENOUGH_TO_MOVE;
    if (isBetter) best = { start, score };
    if (score >= BEYOND_DOUBT) break;
  }
  return best.start;
}
