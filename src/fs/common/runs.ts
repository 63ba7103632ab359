import { firstIndexWhere } from "../../base/binary-search.js";
import type { Run } from "../../scan/bitmap.js";

export function clustersIn(runs: readonly Run[]): number {
  let total = 0;
  for (const run of runs) total += run.count;
  return total;
}

export function endOf(run: Run): number {
  return run.start + run.count;
}

export function lastCluster(runs: readonly Run[]): number {
  return endOf(runs[runs.length - 1]) - 1;
}

export function runsInclude(runs: readonly Run[], cluster: number): boolean {
  return indexInChain(runs, cluster) !== null;
}

/** How many clusters of a chain come before this one. Null if it is not in the chain. */
export function indexInChain(runs: readonly Run[], cluster: number): number | null {
  let before = 0;
  for (const run of runs) {
    if (cluster >= run.start && cluster < endOf(run)) return before + cluster - run.start;
    before += run.count;
  }
  return null;
}

/** Adds clusters to a chain, joined to its last run if they follow on from it. */
export function appendRun(runs: Run[], start: number, count: number): void {
  if (count === 0) return;
  const last = runs.at(-1);
  if (last && endOf(last) === start) {
    runs[runs.length - 1] = { start: last.start, count: last.count + count };
  } else {
    runs.push({ start, count });
  }
}

export function joinRuns(...chains: readonly (readonly Run[])[]): Run[] {
  const joined: Run[] = [];
  for (const chain of chains) {
    for (const run of chain) appendRun(joined, run.start, run.count);
  }
  return trimmed(joined);
}

/** A list that grew by `push` has room for 16 more, which adds up when each file keeps a few. */
export function trimmed<Item>(list: readonly Item[]): Item[] {
  return list.slice();
}

export function runsOf(clusters: Iterable<number>): Run[] {
  const runs: Run[] = [];
  for (const cluster of clusters) appendRun(runs, cluster, 1);
  return runs;
}

/** A chain's first `count` clusters, and the rest. */
export function splitRuns(runs: readonly Run[], count: number): [Run[], Run[]] {
  const head: Run[] = [];
  const rest: Run[] = [];
  let wanted = count;
  for (const run of runs) {
    const taken = Math.min(wanted, run.count);
    appendRun(head, run.start, taken);
    appendRun(rest, run.start + taken, run.count - taken);
    wanted -= taken;
  }
  return [head, rest];
}

/** The index of the first run that starts at or after `cluster`, among runs sorted by start. */
export function indexFrom(sorted: readonly Run[], cluster: number): number {
  return firstIndexWhere(sorted.length, (index) => sorted[index].start >= cluster);
}
