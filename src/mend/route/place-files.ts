import { Bitmap, type Run } from "../../scan/bitmap.js";
import { appendRun, clustersIn, endOf, lastCluster } from "../../volume/runs.js";
import type { Entry } from "../../volume/tree.js";
import type { DeletedEntry } from "../evidence/deleted-entries.js";
import { Pool } from "../evidence/pool.js";
import type { Ground } from "../ground.js";
import { Bridges } from "./bridge.js";
import { CheapestFirst } from "./cheapest-first.js";
import { LostTails } from "./lost-tails.js";
import { COST, copied, own, type Part, type Route } from "./route.js";
import { type Evidence, findRoute } from "./search.js";

/** Decides the clusters of every troubled file, the best-supported first, and claims them. */
export async function placeFiles(
  ground: Ground,
  troubled: readonly Entry[],
  deleted: ReadonlyMap<number, DeletedEntry>,
): Promise<Map<Entry, Route>> {
  const routes = new Map<Entry, Route>();
  if (troubled.length === 0) return routes;
  const mended = new Bitmap(ground.heap.end);
  const give = (entry: Entry, route: Route): void => {
    routes.set(entry, route);
    const kept = route.parts.filter((part) => !part.copied);
    ground.claim(kept);
    for (const run of kept) mended.addRange(run.start, endOf(run));
    ground.links.vindicateChain(route.parts);
  };

  // Between two files with no chain, a size that has grown by damage is the likelier fault.
  const unchained = troubled.filter((entry) => entry.contiguous && entry.size > 0);
  const firsts = new Bitmap(ground.heap.end);
  for (const { first } of troubled) if (ground.heap.has(first)) firsts.add(first);
  for (const entry of unchained.sort((a, b) => a.size - b.size)) {
    if (ground.heap.has(entry.first)) give(entry, contiguousRoute(ground, entry, firsts));
  }

  const rest = troubled.filter((entry) => !routes.has(entry));
  const pool = new Pool(ground, rest);
  const bridges = new Bridges(ground, pool);
  const evidence = { ground, pool, bridges, tails: new LostTails(pool), deleted, mended };
  const queue = new CheapestFirst<Route & { entry: Entry }>();
  const enqueue = async (entry: Entry): Promise<void> => {
    const clusters = ground.heap.clustersFor(entry.size);
    const route =
      clusters > 0 ? findRoute(evidence, entry.first, clusters) : openRoute(evidence, entry);
    queue.push({ ...(await route), entry });
  };
  for (const entry of rest) await enqueue(entry);
  for (let route = queue.pop(); route; route = queue.pop()) {
    const taken = route.parts.some(
      (part) => !part.copied && ground.unownedPrefix(part) < part.count,
    );
    if (taken) await enqueue(route.entry);
    else give(route.entry, route);
  }
  return routes;
}

/** For a file with no chain whose clusters are partly another's, or past the end of the volume. */
function contiguousRoute(ground: Ground, entry: Entry, firsts: Bitmap): Route {
  const { heap, owned, links, structural, allocated } = ground;
  const { first } = entry;
  const clusters = heap.clustersFor(entry.size);
  const end = Math.min(heap.end, first + clusters);
  const unowned = ground.unownedPrefix({ start: first, count: end - first });
  if (unowned === clusters)
    return { parts: own([{ start: first, count: clusters }]), cost: 0, guessed: false };

  // It may have a chain after all, and only the flag is wrong.
  const chain = links.follow(first, clusters, (run) => ground.unownedPrefix(run));
  if (clustersIn(chain) === clusters && links.endsAt(lastCluster(chain))) {
    return { parts: own(chain), cost: 0, guessed: false };
  }
  const overrun = firsts.countRange(first + 1, end) > 1 || structural.hasAny(first, end);
  const allInUse = allocated.nextClear(first, end) === first + clusters;
  if (overrun || !allInUse) {
    // Its size cannot be right. Keep what is its own, as far as that is in use.
    const limit = firsts.nextSet(first + 1, first + unowned);
    const count = unowned > 0 ? allocated.nextClear(first + 1, limit) - first : 0;
    return {
      parts: own(count > 0 ? [{ start: first, count }] : []),
      cost: COST.truncate,
      guessed: true,
    };
  }
  const parts: Part[] = [];
  for (let start = first; start < end; ) {
    const isOthers = owned.has(start);
    const stop = isOthers ? owned.nextClear(start, end) : owned.nextSet(start, end);
    parts.push(...(isOthers ? copied : own)([{ start, count: stop - start }]));
    start = stop;
  }
  return { parts, cost: COST.sharedFitting, guessed: true };
}

/** For a file of size zero: all that its first cluster leads to. */
async function openRoute({ ground, pool, deleted }: Evidence, entry: Entry): Promise<Route> {
  const { heap, content, allocated, links } = ground;
  const { first } = entry;
  const limit = Math.floor(ground.format.maxFileBytes / heap.clusterBytes);
  const untilAnotherFile = ({ start, count }: Run): number => {
    const end = Math.min(pool.nextBad(start), start + ground.unownedPrefix({ start, count }));
    return pool.nextReserved(start === first ? start + 1 : start, end) - start;
  };
  const route = (runs: Run[]): Route => ({
    parts: own(runs),
    cost: COST.sizeFromChain,
    guessed: true,
  });
  if (!ground.isUnowned(first) || pool.isBad(first)) return route([]);

  const inUse = allocated.has(first);
  if (inUse && !entry.contiguous && links.used.has(first)) {
    return route(links.follow(first, limit, untilAnotherFile));
  }
  // With no chain, it runs on while the clusters are marked like its first and nothing else starts.
  if (!inUse && !(await content.look(first)).extension) return route([]);
  const runs: Run[] = [{ start: first, count: 1 }];
  const end = first + untilAnotherFile({ start: first, count: limit });
  for (let cluster = first + 1; cluster < end && allocated.has(cluster) === inUse; cluster++) {
    const { kind } = await content.look(cluster);
    const unwritten = !inUse && (kind === "blank" || !content.hasSeen(cluster));
    if (unwritten || content.startsSomething(cluster) || deleted.has(cluster)) break;
    appendRun(runs, cluster, 1);
  }
  return route(runs);
}
