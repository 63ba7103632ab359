import { groupBy } from "../fs/common/group-by.js";
import { clustersIn, endOf, joinRuns, lastCluster, splitRuns } from "../fs/common/runs.js";
import type { Entry } from "../fs/common/tree.js";
import { kindOfExtension, kindOfName } from "../media/registry.js";
import { Bitmap } from "../scan/bitmap.js";
import type { Trace } from "./content/trace.js";
import { traceFiles } from "./content/trace-files.js";
import { completeTraces } from "./fill-gaps.js";
import { type JudgedRoute, judgeRoute, routeOf } from "./judge-route.js";
import { statedAfter } from "./likely-chain.js";
import { OpenClusters } from "./open-clusters.js";
import { chainOf } from "./pins.js";
import type { ClusterSpace, Placement, ReassembleOptions, WantedFile } from "./placement.js";
import { placeAllLeft, withoutRemains } from "./reassemble.js";
import { routeByTables, type TroubledFiles } from "./tables/route-by-tables.js";
import type { TableEvidence } from "./tables/table-evidence.js";
import { UnownedFragments } from "./tables/unowned-fragments.js";

export type { JudgedRoute };

export interface PlacedFiles {
  readonly routes: Map<Entry, JudgedRoute>;
  /** Photos and clips that no live entry leads to. Their clusters are claimed. */
  readonly found: Placement[];
}

export interface PlaceOptions extends ReassembleOptions {
  /** Unowned clusters at which a file with no entry starts. It is returned even if it is damaged. */
  readonly starts?: readonly number[];
  /** The clusters whose links mean nothing. */
  readonly wiped?: Bitmap | null;
}

/**
 * Decides the clusters of a volume's troubled files, and claims them. What content proves is given
 * out first, to files with an entry or without. The tables then route the others through the rest.
 */
export async function placeFiles(
  context: TableEvidence,
  files: TroubledFiles,
  deleted: ReadonlyMap<number, unknown>,
  options: PlaceOptions = {},
): Promise<PlacedFiles> {
  const troubled = [...files.troubled];
  const fragments = new UnownedFragments(context, troubled);
  const named = await wantedEntries(context, troubled);
  const starts = new Set(options.starts);
  const nameless = withoutNames(
    context,
    await lostStarts(context, fragments, starts),
    named.keys(),
  );
  const wanted = [...named.keys(), ...nameless];
  const open = new OpenClusters(spaceOf(context, fragments, options), wanted, options);

  const { traces, embedded } = await traceFiles(open, wanted, (file, trace) =>
    isBetterThanTables(open, file, trace, starts),
  );
  const placements = await completeTraces(open, withoutRemains(traces));
  const routes = new Map<Entry, JudgedRoute>();
  const give = (entry: Entry, placement: Placement): void => {
    routes.set(entry, routeOf(placement));
    context.links.confirmChain(placement.runs);
  };
  const proven = new Bitmap(context.heap.end);
  for (const [file, trace] of traces) {
    const placement = placements.get(file) ?? goodStartOf(trace);
    const entry = named.get(file);
    if (entry) give(entry, placement);
    proven.addRuns(placement.runs);
    context.claim(placement.runs);
  }

  // An entry whose first cluster is wrong has left its photo without a name.
  const lost = nameless.filter((file) => placements.get(file)?.content === "whole");
  const byLength = groupBy(lost, (file) => placements.get(file)?.bytes);
  const adopted = new Set<WantedFile>();
  for (const entry of troubled) {
    const file = routes.has(entry) ? undefined : byLength.get(entry.size)?.shift();
    const placement = file && placements.get(file);
    if (!file || !placement) continue;
    give(entry, { ...placement, basis: "guess" });
    adopted.add(file);
  }

  const left = {
    troubled: troubled.filter((entry) => !routes.has(entry)),
    runsOf: files.runsOf.bind(files),
  };
  for (const [entry, route] of await routeByTables(context, left, deleted)) {
    routes.set(entry, await judgeRoute(context, open, entry, route, proven));
    open.free.removeRuns(route.parts);
  }

  const untraced = nameless.filter(
    (file) => !traces.has(file) && !embedded.has(file) && open.isFree(file.first),
  );
  const remains = new Map([...traces].filter(([file]) => !named.has(file)));
  await placeAllLeft(open, untraced, remains, placements);
  const found: Placement[] = [];
  for (const file of nameless.filter((it) => !adopted.has(it))) {
    const placement = placements.get(file);
    if (!placement || placement.runs.length === 0) continue;
    const isTraced = traces.has(file);
    if (!isTraced && placement.content !== "whole" && !starts.has(file.first)) continue;
    const kept = unowned(
      context,
      placement,
      clustersIn(chainOf(traces.get(file)?.pins ?? [])),
      isTraced && !traces.get(file)?.isCutShort,
    );
    context.claim(kept.runs);
    if (kept.runs.length > 0) found.push(kept);
  }
  return { routes, found };
}

function goodStartOf({ pins, bytes, content }: Trace): Placement {
  return { runs: chainOf(pins), bytes, basis: "partial", content, rival: null };
}

/** As much of a guess as no other file has been given. Its first `held` clusters are its own. */
function unowned(
  context: TableEvidence,
  placement: Placement,
  held: number,
  isClaimed: boolean,
): Placement {
  if (isClaimed) return placement;
  let count = held;
  for (const run of splitRuns(placement.runs, held)[1]) {
    count += context.unownedPrefix(run);
    if (context.unownedPrefix(run) < run.count) break;
  }
  if (count === clustersIn(placement.runs)) return placement;
  const [runs] = splitRuns(placement.runs, count);
  return { ...placement, runs, bytes: context.heap.bytesIn(runs), basis: "partial" };
}

/** The troubled files that start like a photo or a clip. */
async function wantedEntries(
  context: TableEvidence,
  troubled: readonly Entry[],
): Promise<Map<WantedFile, Entry>> {
  const { heap, content, format } = context;
  const wanted = new Map<WantedFile, Entry>();
  for (const entry of troubled.toSorted((a, b) => a.first - b.first)) {
    const { first, size, contiguous, kind } = entry;
    if (kind === "system" || !context.isUnowned(first)) continue;
    if (!(await content.look(first)).extension) continue;
    const count = Math.min(heap.clustersFor(size), heap.end - first);
    const proposed = contiguous ? [{ start: first, count }] : null;
    const { name } = format.recordOf(entry);
    wanted.set(
      { first, size: size > 0 ? size : null, name, proposed, isStated: contiguous },
      entry,
    );
  }
  return wanted;
}

/** The photos and clips that start in used space that is nobody's, and those at `known`. */
async function lostStarts(
  context: TableEvidence,
  fragments: UnownedFragments,
  known: ReadonlySet<number>,
): Promise<number[]> {
  const { content } = context;
  const starts = new Set([...known].filter((cluster) => context.isUnowned(cluster)));
  for (const { start } of fragments.pieces) {
    if ((await content.look(start)).extension) starts.add(start);
  }
  for (const run of fragments.loose) {
    await content.lookAtRun(run);
    for (let cluster = run.start; cluster < endOf(run); cluster++) {
      if (content.at(cluster).extension) starts.add(cluster);
    }
  }
  return [...starts].sort((a, b) => a - b);
}

/** Leaves out the starts that an entry of the right kind leads to, whatever its size. */
function withoutNames(
  { content }: TableEvidence,
  starts: readonly number[],
  named: Iterable<WantedFile>,
): WantedFile[] {
  const taken = new Set<number>();
  for (const { first, name } of named) {
    const promised = kindOfName(name ?? "");
    if (!promised || promised === kindOfExtension(content.at(first).extension)) taken.add(first);
  }
  return starts.flatMap((first) => (taken.has(first) ? [] : [{ first, size: null, name: null }]));
}

function spaceOf(
  context: TableEvidence,
  fragments: UnownedFragments,
  { wiped }: PlaceOptions,
): ClusterSpace {
  const { heap, owned, links, allocated } = context;
  const open = new Bitmap(
    heap.end,
    owned.words.map((word) => ~word),
  );
  open.removeRuns(fragments.bad);
  const pieceStarts = new Bitmap(heap.end);
  for (const { start } of fragments.heads()) pieceStarts.add(start);
  const linksFrom = (cluster: number): number[] => {
    if (!allocated.has(cluster) || wiped?.has(cluster)) return [];
    return links.stated(cluster).filter((link) => link > 0);
  };
  return { region: context.reader.region, heap, open, tables: { linksFrom, pieceStarts } };
}

/**
 * A whole file is. Of a damaged or unfinished one, the tables may know more than the content shows,
 * and nothing that they give it may be lost.
 */
function isBetterThanTables(
  open: OpenClusters,
  file: WantedFile,
  trace: Trace,
  starts: ReadonlySet<number>,
): boolean {
  if (trace.content === "whole") return true;
  if (trace.bytes < (file.size ?? 0)) return false;
  if (trace.content === "unfinished") return true;
  if (statedAfter(open, file, lastCluster(trace.pins), 1).length > 0) return false;
  if (!trace.isCutShort) return true;
  return file.name === null ? starts.has(file.first) : joinRuns(trace.pins).length > 1;
}
