import { lastCluster } from "../../fs/common/runs.js";
import type { Entry } from "../../fs/common/tree.js";
import type { JudgedRoute } from "../../reassemble/place-files.js";
import type { AuditContext } from "../evidence/context.js";
import type { DeletedEntry } from "../evidence/deleted-entries.js";
import type { Walk } from "../walk/walk.js";
import type { Leftovers } from "./leftovers.js";
import { routeAsItLies } from "./ownership.js";

// A tail is data past a file's size that its content could not show to be part of it.

/** The files whose data may go on past their size, by the cluster at which it would. */
export async function findTailStarts(
  context: AuditContext,
  walk: Walk,
  routes: ReadonlyMap<Entry, JudgedRoute>,
  deleted: ReadonlyMap<number, DeletedEntry>,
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
    if (!entry.contiguous || entry.kind !== "file") continue;
    const next = entry.first + heap.clustersFor(entry.size);
    const parts = routes.get(entry)?.parts;
    if (parts && (parts.length === 0 || lastCluster(parts) !== next - 1)) continue;
    // With no link to go by, it takes a sign that the file was still being written.
    const unfinished = interrupted || entry.size % heap.clusterBytes === 0;
    if (unfinished && isLost(next) && !deleted.has(next)) await offer(next, entry);
  }
  return starts;
}

/**
 * A tail starts with a cluster, so the rest of the file's last cluster would be in neither. Returns
 * the routes with each such file grown to meet its tail.
 */
export async function joinTails(
  context: AuditContext,
  walk: Walk,
  routes: ReadonlyMap<Entry, JudgedRoute>,
  { chains }: Leftovers,
): Promise<ReadonlyMap<Entry, JudgedRoute>> {
  if (!chains.some(({ tailOf }) => tailOf)) return routes;
  const joined = new Map(routes);
  for (const { tailOf: entry } of chains) {
    if (!entry) continue;
    const route = routes.get(entry) ?? routeAsItLies(entry, walk.claims.runsOf(entry));
    if (route.content === "whole" || route.parts.length === 0) continue;
    if (!(await context.content.hasDataAfter(lastCluster(route.parts), route.bytes))) continue;
    const bytes = context.heap.bytesIn(route.parts);
    joined.set(entry, { ...route, bytes, basis: "guess", guessed: true });
  }
  return joined;
}
