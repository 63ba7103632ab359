import type { Run } from "../../scan/bitmap.js";
import type { EntryRecord } from "../../volume/checked-volume.js";
import {
  appendRun,
  clustersIn,
  endOf,
  joinRuns,
  lastCluster,
  splitRuns,
} from "../../volume/runs.js";
import type { Entry } from "../../volume/tree.js";
import type { DeletedEntry } from "../evidence/deleted-entries.js";
import { type Piece, Pool } from "../evidence/pool.js";
import type { Ground } from "../ground.js";

/** Data that no file owns, to be saved as a file of its own. */
export interface Leftover {
  runs: Run[];
  /** The file that it continues. */
  readonly tailOf?: Entry;
  /** The deleted entry that describes it. */
  readonly record?: EntryRecord;
}

export interface Leftovers {
  readonly chains: Leftover[];
  /** Marked as used, but with no link and no content. */
  readonly blank: Run[];
  readonly bad: readonly Run[];
}

/**
 * Sorts what is still in use and nobody's into chains, and claims it all. `tails` gives, by the
 * cluster at which it would start, each file that may have one.
 */
export async function gatherLeftovers(
  ground: Ground,
  tails: ReadonlyMap<number, Entry>,
  deleted: ReadonlyMap<number, DeletedEntry>,
): Promise<Leftovers> {
  const { content, links, separateAllocation } = ground;
  const chains = claimDescribed(ground, deleted);
  const pool = new Pool(ground, []);
  const start = (runs: Run[]): Leftover => ({ runs, tailOf: tails.get(runs[0].start) });

  const unnamed: Leftover[] = [];
  // Tails first, then chains from their heads. What is left after that goes round in circles.
  const tailPieces = pool.pieces.filter((piece) => tails.has(piece.start));
  for (const piece of [...tailPieces, ...pool.heads(), ...pool.pieces]) {
    if (ground.owned.has(piece.start)) continue;
    await content.look(piece.start);
    unnamed.push(start(claimChain(ground, pool, piece)));
  }

  const blank: Run[] = [];
  // exFAT needs no links, so there a cluster without one is no sign of a wiped FAT.
  const isWaste = async (cluster: number): Promise<boolean> =>
    !separateAllocation && !tails.has(cluster) && (await content.isWhollyBlank(cluster));
  for (const run of pool.loose) {
    await content.lookAtRun(run);
    ground.claim([run]);
    let current: Leftover | null = null;
    for (let cluster = run.start; cluster < endOf(run); cluster++) {
      if (await isWaste(cluster)) {
        appendRun(blank, cluster, 1);
        current = null;
      } else if (current && !content.startsSomething(cluster) && !deleted.has(cluster)) {
        appendRun(current.runs, cluster, 1);
      } else {
        current = start([{ start: cluster, count: 1 }]);
        unnamed.push(current);
      }
    }
  }

  const byEnd = new Map<number, Leftover>();
  for (const chain of unnamed.sort((a, b) => a.runs[0].start - b.runs[0].start)) {
    const first = chain.runs[0].start;
    const single = clustersIn(chain.runs) === 1;
    const before = byEnd.get(first);
    const standsAlone = chain.tailOf || content.startsSomething(first) || deleted.has(first);
    // A recording that was cut off may have been given one more cluster that was never linked.
    const unfinished =
      before && (separateAllocation || !links.endsAt(first - 1) || (before.tailOf && single));
    if (unfinished && !standsAlone) {
      before.runs = joinRuns(before.runs, chain.runs);
      byEnd.set(lastCluster(before.runs) + 1, before);
    } else if (single && (await isWaste(first))) {
      blank.push(chain.runs[0]);
    } else {
      chains.push(chain);
      byEnd.set(lastCluster(chain.runs) + 1, chain);
    }
  }
  return {
    chains: chains.flatMap((chain) => withinFileLimit(ground, chain)),
    blank,
    bad: pool.bad,
  };
}

/** The chains that a deleted entry still describes exactly. */
function claimDescribed(ground: Ground, deleted: ReadonlyMap<number, DeletedEntry>): Leftover[] {
  const { heap, links, allocated } = ground;
  const lostPrefix = (run: Run): number =>
    allocated.nextClear(run.start, run.start + ground.unownedPrefix(run)) - run.start;
  const chains: Leftover[] = [];
  for (const [first, { record }] of deleted) {
    const clusters = heap.clustersFor(record.size);
    if (record.isFolder || clusters === 0) continue;
    const whole = { start: first, count: clusters };
    const runs = record.contiguous
      ? [{ start: first, count: lostPrefix(whole) }]
      : links.follow(first, clusters, lostPrefix);
    if (clustersIn(runs) < clusters) continue;
    if (!record.contiguous && !links.endsAt(lastCluster(runs))) continue;
    // An old entry may point into the middle of a newer chain.
    const inMidChain =
      !ground.owned.has(first - 1) && allocated.has(first - 1) && links.sequential.has(first - 1);
    if (inMidChain && !ground.separateAllocation) continue;
    ground.claim(runs);
    chains.push({ runs, record });
  }
  return chains;
}

function claimChain(ground: Ground, pool: Pool, head: Piece): Run[] {
  const runs: Run[] = [];
  for (let piece: Piece | undefined = head; piece; ) {
    appendRun(runs, piece.start, piece.count);
    ground.claim([piece]);
    const exits: readonly number[] = piece.exits;
    piece = exits
      .map((exit) => pool.pieceAt(exit))
      .find((next) => next && !ground.owned.has(next.start));
  }
  return runs;
}

function withinFileLimit(ground: Ground, chain: Leftover): Leftover[] {
  const limit = Math.floor(ground.format.maxFileBytes / ground.heap.clusterBytes);
  if (chain.record || clustersIn(chain.runs) <= limit) return [chain];
  const [runs, rest] = splitRuns(chain.runs, limit);
  return [{ ...chain, runs }, ...withinFileLimit(ground, { runs: rest })];
}
