import { traceFiles } from "./content/trace-files.js";
import { completeTraces } from "./fill-gaps.js";
import { OpenClusters } from "./open-clusters.js";
import {
  type ClusterSpace,
  NOTHING,
  type Placement,
  type ReassembleOptions,
  type WantedFile,
} from "./placement.js";
import { placeLeft } from "./remains.js";
import { settleRivals } from "./rivals.js";

/** Decides which of the clusters on offer make up each file. The results are in `wanted`'s order. */
export async function reassemble(
  space: ClusterSpace,
  wanted: readonly WantedFile[],
  options: ReassembleOptions = {},
): Promise<Placement[]> {
  const open = new OpenClusters(space, wanted, options);
  const { traces, embedded } = await traceFiles(open, wanted);
  const placements = await completeTraces(open, traces);
  const left = wanted.filter((file) => !placements.has(file) && !embedded.has(file));
  for (const [file, placement] of await placeLeft(open, left, traces))
    placements.set(file, placement);
  return settleRivals(
    space.heap,
    wanted,
    wanted.map((file) => placements.get(file) ?? NOTHING),
  );
}
