import { FIRST_CLUSTER } from "../../fs/common/heap.js";
import { WORD_BITS } from "../../scan/bitmap.js";
import { firstClear } from "../../scan/bulk-bits.js";
import type { AuditContext } from "../evidence/context.js";
import { deletedByFirst } from "../evidence/deleted-entries.js";
import type { Walk } from "../walk/walk.js";
import { lacksIndex } from "./recordings.js";

/**
 * A card that loses power can lose even the write of a new clip's entry. Returns where a clip that
 * was never closed starts, with no entry, at a place where the camera would have begun its next
 * file. `hint` is the volume's own word on that place.
 */
export async function findUnlistedRecordings(
  context: AuditContext,
  walk: Walk,
  hint: number | null,
): Promise<number[]> {
  const { heap, allocated, content } = context;
  // On a card with no files, it is more likely from before a format.
  if (walk.fileCount === 0) return [];
  const next = hint === null ? endOfAllocated(context) : allocated.nextClear(hint, heap.end);
  const starts: number[] = [];
  for (const start of new Set([firstClear(allocated, FIRST_CLUSTER), next])) {
    if (!context.isUnowned(start) || allocated.has(start)) continue;
    const rest = [{ start, count: heap.end - start }];
    const { extension } = await content.look(start);
    if (!(await lacksIndex(context, extension, rest, heap.bytesIn(rest)))) continue;
    const isListed = [...walk.claims.troubled].some(({ first }) => first === start);
    if (!isListed && !deletedByFirst(context, walk.folders).has(start)) starts.push(start);
  }
  return starts;
}

function endOfAllocated({ allocated }: AuditContext): number {
  const word = allocated.words.findLastIndex((bits) => bits !== 0);
  return word < 0 ? FIRST_CLUSTER : (word + 1) * WORD_BITS - Math.clz32(allocated.words[word]);
}
