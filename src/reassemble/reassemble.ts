import { appendRun, clustersIn } from "../fs/common/runs.js";
import type { Run } from "../scan/bitmap.js";
import type { ClusterSpace, Placement, ReassembleOptions, WantedFile } from "./placement.js";

/** Decides which of the clusters on offer make up each file. The results are in `wanted`'s order. */
export async function reassemble(
  { heap, open }: ClusterSpace,
  wanted: readonly WantedFile[],
  _options: ReassembleOptions = {},
): Promise<Placement[]> {
  const left = open.clone();
  for (const { first } of wanted) left.remove(first);
  return wanted.map(({ first, size, proposed }) => {
    const runs: Run[] = proposed ? [...proposed] : [{ start: first, count: 1 }];
    let missing = heap.clustersFor(size ?? 0) - clustersIn(runs);
    for (let at = left.nextSet(first); missing > 0 && at < left.size; at = left.nextSet(at + 1)) {
      appendRun(runs, at, 1);
      missing--;
    }
    left.removeRuns(runs);
    const bytes = Math.min(heap.bytesIn(runs), size ?? Number.POSITIVE_INFINITY);
    const basis = missing > 0 || size === null ? "partial" : "guess";
    return { runs, bytes, basis, content: "unchecked", rival: null };
  });
}
