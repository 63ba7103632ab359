import type { Region } from "../../block/region.js";
import type { Run } from "../../scan/bitmap.js";
import { FREE } from "../../scan/link-table.js";
import { writeBitmap } from "../../volume/allocation-bitmap.js";
import type { PhasedWriter } from "../../volume/checked-volume.js";
import type { Heap } from "../../volume/heap.js";
import { clustersIn } from "../../volume/runs.js";
import { stretchesOf, writeStretches } from "../../volume/table-editor.js";
import { slotsIn } from "../../volume/tree.js";
import type { Draft } from "./draft.js";
import type { Edits } from "./edits.js";

/**
 * Writes the edits so that a cut at any point does no harm: nothing is pointed at before it is on
 * the card, and nothing is given up before what replaces it is in place.
 */
export async function writeEdits(writer: PhasedWriter, edits: Edits): Promise<void> {
  const { region } = writer;
  const { heap, links, separateAllocation, allocated } = edits.ground;
  const { place } = links.scan;
  const stretches = [...edits.chains.values()].flatMap(stretchesOf);
  const drafts = [...edits.drafts.values()].filter(({ folder }) => !edits.created.has(folder));

  writer.beginPhase("fill new clusters");
  await fillClusters(region, edits);

  writer.beginPhase("mark clusters as used");
  await writeStretches(region, place, stretches, (cluster) => !allocated.has(cluster));
  if (separateAllocation) {
    await writeBitmap(region, heap, edits.bitmapRuns, edits.space("before-freeing"));
  }

  writer.beginPhase("join chains");
  await writeStretches(region, place, stretches, (cluster) => allocated.has(cluster));

  writer.beginPhase("add folder entries");
  for (const draft of drafts) {
    if (draft.inserted.length > 0) await writeFolder(region, heap, draft, withInsertions(draft));
  }

  writer.beginPhase("correct folder entries");
  for (const draft of drafts) await writeFolder(region, heap, draft, draft.bytes);

  if (edits.freed.length === 0) return;
  writer.beginPhase("free blank space");
  const freed = edits.freed.map((run) => ({ ...run, next: FREE }));
  if (separateAllocation)
    await writeBitmap(region, heap, edits.bitmapRuns, edits.space("at-the-end"));
  else await writeStretches(region, place, freed);
}

async function fillClusters(region: Region, edits: Edits): Promise<void> {
  const { heap } = edits.ground;
  const fill = (runs: readonly Run[], bytes: Uint8Array): Promise<void> => {
    const padded = new Uint8Array(clustersIn(runs) * heap.clusterBytes);
    padded.set(bytes);
    return writeRuns(region, heap, runs, padded);
  };
  for (const { runs, bytes } of edits.fills) await fill(runs, bytes);
  for (const folder of edits.created) {
    const { runs, bytes } = edits.draftOf(folder);
    await fill(runs, bytes);
  }
  for (const { from, to } of edits.copies) {
    const bytes = new Uint8Array(from.count * heap.clusterBytes);
    // A cluster that is marked bad may not read. The rest of the file is still worth having.
    await region.readAround(heap.offsetOf(from.start), bytes);
    await writeRuns(region, heap, to, bytes);
  }
}

function withInsertions({ folder, bytes, inserted }: Draft): Uint8Array {
  const staged = new Uint8Array(bytes.length);
  staged.set(folder.bytes);
  for (const span of inserted) slotsIn(staged, span).set(slotsIn(bytes, span));
  return staged;
}

function writeFolder(region: Region, heap: Heap, draft: Draft, bytes: Uint8Array): Promise<void> {
  const { fixed } = draft.folder;
  return fixed ? region.write(fixed.offset, bytes) : writeRuns(region, heap, draft.runs, bytes);
}

async function writeRuns(
  region: Region,
  heap: Heap,
  runs: readonly Run[],
  bytes: Uint8Array,
): Promise<void> {
  let at = 0;
  for (const run of runs) {
    const length = run.count * heap.clusterBytes;
    await region.write(heap.offsetOf(run.start), bytes.subarray(at, at + length));
    at += length;
  }
}
