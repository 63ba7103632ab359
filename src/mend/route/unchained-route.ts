import type { Bitmap } from "../../scan/bitmap.js";
import { clustersIn, lastCluster } from "../../volume/runs.js";
import type { Entry } from "../../volume/tree.js";
import type { Ground } from "../ground.js";
import { COST, copied, own, type Part, type Route } from "./route.js";

/** This many other files can point into it by damage. With more, it has grown over them. */
const MAX_INTRUDERS = 4;

/** For a file with no chain whose clusters are partly another's, or past the end of the volume. */
export function unchainedRoute(ground: Ground, entry: Entry, firsts: Bitmap): Route {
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
  const overrun =
    firsts.countRange(first + 1, end) > MAX_INTRUDERS || structural.hasAny(first, end);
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
