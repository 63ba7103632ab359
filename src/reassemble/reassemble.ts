import { withinBudget } from "./cluster-reader.js";
import type { Trace } from "./content/trace.js";
import { traceFiles } from "./content/trace-files.js";
import { completeTraces } from "./fill-gaps.js";
import { OpenClusters } from "./open-clusters.js";
import { chainOf } from "./pins.js";
import { placeRemains, placeRest } from "./place-rest.js";
import {
  type ClusterSpace,
  NOTHING,
  type Placement,
  type ReassembleOptions,
  type WantedFile,
} from "./placement.js";
import { settleRivals } from "./rivals.js";

/** Decides which of the clusters on offer make up each file. The results are in `wanted`'s order. */
export async function reassemble(
  space: ClusterSpace,
  wanted: readonly WantedFile[],
  options: ReassembleOptions = {},
): Promise<Placement[]> {
  const open = new OpenClusters(space, wanted, options);
  const { traces, embedded } = await traceFiles(open, wanted);
  const placements = await completeTraces(open, withoutRemains(traces));
  const rest = wanted.filter((file) => !traces.has(file) && !embedded.has(file));
  await placeAllLeft(open, rest, traces, placements);
  return settleRivals(
    space.heap,
    wanted,
    wanted.map((file) => placements.get(file) ?? NOTHING),
  );
}

/** A trace that is only the good start of a damaged file. */
function isRemains(trace: Trace): boolean {
  return trace.isCutShort === true;
}

export function withoutRemains(traces: ReadonlyMap<WantedFile, Trace>): Map<WantedFile, Trace> {
  return new Map([...traces].filter(([, trace]) => !isRemains(trace)));
}

/** Adds to `placements` the files that were not traced, and then the damaged ones. */
export async function placeAllLeft(
  open: OpenClusters,
  untraced: readonly WantedFile[],
  traces: ReadonlyMap<WantedFile, Trace>,
  placements: Map<WantedFile, Placement>,
): Promise<void> {
  for (const [file, placement] of await placeRest(open, untraced)) placements.set(file, placement);
  for (const [file, trace] of traces) {
    if (placements.has(file)) continue;
    const runs = chainOf(trace.pins);
    const remains = await withinBudget(placeRemains(open, file, runs));
    placements.set(file, remains ?? { ...NOTHING, runs, bytes: trace.bytes, basis: "unread" });
  }
}
