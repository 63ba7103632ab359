import { lastCluster } from "../../fs/common/runs.js";
import type { Entry } from "../../fs/common/tree.js";
import type { Route } from "../../reassemble/tables/route.js";
import type { AuditContext } from "../evidence/context.js";
import type { Walk } from "../walk/walk.js";

/** The files whose data may go on past their size, by the cluster at which it would. */
export async function findTailStarts(
  context: AuditContext,
  walk: Walk,
  routes: ReadonlyMap<Entry, Route>,
  interrupted: boolean,
): Promise<Map<number, Entry>> {
  const { heap, links, allocated, content } = context;
  const starts = new Map<number, Entry>();
  const isLost = (cluster: number): boolean => context.isUnowned(cluster) && allocated.has(cluster);
  const offer = async (cluster: number, entry: Entry): Promise<void> => {
    await content.look(cluster);
    if (!starts.has(cluster) && !content.startsSomething(cluster)) {
      starts.set(cluster, entry.parent.keep(entry));
    }
  };
  for (const [entry, { parts }] of routes) {
    if (entry.contiguous || parts.length === 0 || entry.kind === "system") continue;
    const next = links.stated(lastCluster(parts)).find(isLost);
    if (next !== undefined) await offer(next, entry);
  }
  if (!context.separateAllocation) return starts;
  for (const entry of walk.files()) {
    if (!entry.contiguous || entry.kind !== "file" || routes.has(entry)) continue;
    // With no link to go by, it takes a sign that the file was still being written.
    const next = entry.first + heap.clustersFor(entry.size);
    const unfinished = interrupted || entry.size % heap.clusterBytes === 0;
    if (unfinished && isLost(next)) await offer(next, entry);
  }
  return starts;
}
