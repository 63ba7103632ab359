import { endOf } from "../fs/common/runs.js";
import type { Entry } from "../fs/common/tree.js";
import { kindOfExtension, kindOfName } from "../media/registry.js";
import { Bitmap } from "../scan/bitmap.js";
import type { ClusterSpace, WantedFile } from "./placement.js";
import type { TableEvidence } from "./tables/table-evidence.js";
import type { UnownedFragments } from "./tables/unowned-fragments.js";

/** The troubled files that start like a photo or a clip. */
export async function wantedEntries(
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
export async function lostStarts(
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
export function withoutNames(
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

export function spaceOf(
  context: TableEvidence,
  fragments: UnownedFragments,
  wiped: Bitmap | null | undefined,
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
