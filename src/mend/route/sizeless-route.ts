import type { Run } from "../../scan/bitmap.js";
import {
  appendRun,
  clustersIn,
  endOf,
  joinRuns,
  lastCluster,
  runsInclude,
} from "../../volume/runs.js";
import type { Entry } from "../../volume/tree.js";
import { COST, own, type Route } from "./route.js";
import type { Evidence } from "./search.js";

const MAX_HOLE_CLUSTERS = 8;

/** For a file of size zero: all that its first cluster leads to. */
export async function sizelessRoute(
  { ground, pool, deleted }: Evidence,
  entry: Entry,
): Promise<Route> {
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
    let chain = links.follow(first, limit, untilAnotherFile);
    for (let next = lastCluster(chain) + 1; pool.pieceAt(next)?.waysIn === 0; ) {
      const isCut =
        ground.isUnowned(next) && !deleted.has(next) && (await content.isCutBefore(first, next));
      const more = isCut ? links.follow(next, limit - clustersIn(chain), untilAnotherFile) : [];
      if (more.length === 0 || more.some((run) => runsInclude(chain, endOf(run) - 1))) break;
      chain = joinRuns(chain, more);
      next = lastCluster(chain) + 1;
    }
    return route(chain);
  }
  // With no chain, it runs on while the clusters are marked like its first and nothing else starts.
  const end = first + untilAnotherFile({ start: first, count: limit });
  // Free space just before another file that has lost its links was wiped from the FAT with those.
  const wasWiped =
    !inUse &&
    ground.isUnowned(end) &&
    !allocated.has(end) &&
    pool.nextReserved(end, end + 1) === end;
  const { extension, kind } = await content.look(first);
  if (!inUse && !extension && !(wasWiped && kind !== "blank")) return route([]);
  const runs: Run[] = [{ start: first, count: 1 }];
  for (let cluster = first + 1; cluster < end && allocated.has(cluster) === inUse; cluster++) {
    const isUnwritten =
      !inUse && ((await content.look(cluster)).kind === "blank" || !content.hasSeen(cluster));
    if (isUnwritten && wasWiped && cluster - lastCluster(runs) <= MAX_HOLE_CLUSTERS) continue;
    await content.look(cluster);
    if (isUnwritten || content.startsSomething(cluster) || deleted.has(cluster)) break;
    appendRun(runs, cluster, 1);
  }
  return route(runs);
}
