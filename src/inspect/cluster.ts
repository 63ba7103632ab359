import { isCardError } from "../base/card-error.js";
import { indexInChain, runsInclude } from "../fs/common/runs.js";
import type { TableEntry } from "../fs/common/volume-layout.js";
import type { Run } from "../scan/bitmap.js";
import { faultyPaths, walkFiles } from "./files.js";
import type { Subject } from "./subject.js";
import type { ClusterView, OwnerView } from "./views.js";

export async function viewCluster(subject: Subject, cluster: number): Promise<ClusterView> {
  const { volumeLayout, heap } = subject.volume;
  const entries = await volumeLayout.readTableEntries(cluster).catch(noneIfOutOfReach);
  const state = stateOf(subject, cluster);
  return {
    number: cluster,
    state,
    data: heap.has(cluster) ? subject.positionOf(heap.offsetOf(cluster)) : null,
    tableEntries: entries.map(({ offset, value, meaning }, index) => ({
      copy: index + 1,
      ...subject.positionOf(offset),
      value,
      meaning,
    })),
    owners: await ownersOf(subject, cluster, state),
  };
}

function noneIfOutOfReach(error: unknown): TableEntry[] {
  if (isCardError(error, "unreadable") || isCardError(error, "out-of-bounds")) return [];
  throw error;
}

function stateOf({ volume, contents }: Subject, cluster: number): ClusterView["state"] {
  if (!volume.heap.has(cluster)) return "reserved";
  if (runsInclude(contents.badClusters, cluster)) return "bad";
  return contents.inUse.has(cluster) ? "used" : "free";
}

async function ownersOf(
  subject: Subject,
  cluster: number,
  state: ClusterView["state"],
): Promise<OwnerView[]> {
  const { volume, contents } = subject;
  const owners: OwnerView[] = [];
  const consider = (runs: readonly Run[], owner: Omit<OwnerView, "offsetInFile">): void => {
    const index = indexInChain(runs, cluster);
    if (index !== null) owners.push({ ...owner, offsetInFile: index * volume.heap.clusterBytes });
  };

  if (state === "free") {
    for (const { path, runs, entry } of await subject.deletedFiles()) {
      consider(runs, { path, condition: "deleted", contiguous: entry.contiguous });
    }
    return owners;
  }
  for (const { name, runs } of contents.systemFiles) {
    consider(runs, { path: name, condition: "system", contiguous: false });
  }
  for (const { file, condition } of walkFiles(contents, faultyPaths(volume))) {
    const contiguous = file.entry?.contiguous ?? false;
    consider(file.runs, { path: file.path, condition, contiguous });
  }
  return owners;
}
