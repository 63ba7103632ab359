import type { Entry } from "../../fs/common/tree.js";
import { kindOfName } from "../../media/registry.js";
import type { Bitmap } from "../../scan/bitmap.js";
import { difference } from "../../scan/bulk-bits.js";
import type { AuditContext } from "../evidence/context.js";
import { validateRuns } from "../evidence/run-source.js";
import type { Walk } from "../walk/walk.js";

/**
 * An exFAT file with no chain fits its size wherever it points, even if its folder has gone back to
 * an older state and a newer file lies there now. Returns those that the tables cast doubt on and
 * whose content fails.
 */
export async function findStaleEntries(
  context: AuditContext,
  walk: Walk,
  wiped: Bitmap | null,
): Promise<Entry[]> {
  const { heap, links, content, separateAllocation: allocated } = context;
  if (!allocated) return [];
  const lost = difference(allocated, context.owned);
  const isDoubtful = async ({ first, size }: Entry): Promise<boolean> => {
    const end = first + heap.clustersFor(size);
    if (!wiped?.has(first) && allocated.nextClear(first, end) < end) return true;
    if (!lost) return false;
    // Another file's links run through it, or it ends where the middle of a lost file goes on.
    if (links.used.hasAny(first, end)) return true;
    return (
      lost.has(end) && (await content.look(end)).kind === "data" && !content.startsSomething(end)
    );
  };
  const stale: Entry[] = [];
  for (const entry of walk.files()) {
    if (!entry.contiguous || entry.kind !== "file" || walk.claims.troubled.has(entry)) continue;
    if (!(await isDoubtful(entry)) || !kindOfName(walk.nameOf(entry))) continue;
    const runs = walk.claims.runsOf(entry);
    const { state } = await validateRuns(context, walk.nameOf(entry), runs, entry.size);
    if (state === "damaged" || state === "unfinished") stale.push(entry.parent.keep(entry));
  }
  return stale;
}
