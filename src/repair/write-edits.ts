import type { Edits } from "../audit/fixes/edits.js";
import type { FolderEditor } from "../audit/fixes/folder-editor.js";
import { sameBytes } from "../base/bytes.js";
import type { Region } from "../device/region.js";
import { writeBitmap } from "../fs/common/allocation-bitmap.js";
import type { PhasedWriter } from "../fs/common/checked-volume.js";
import type { Heap } from "../fs/common/heap.js";
import { stretchesOf, writeStretches } from "../fs/common/table-editor.js";
import type { Entry, Folder } from "../fs/common/tree.js";
import type { Run } from "../scan/bitmap.js";
import { FREE } from "../scan/link-table.js";
import { folderSteps } from "./folder-steps.js";
import { roundsOf, stillShared } from "./write-rounds.js";

/**
 * Writes the edits so that a cut at any point does no harm: nothing is pointed at before it is on
 * the card, and nothing is given up before what replaces it is in place.
 */
export async function writeEdits(writer: PhasedWriter, edits: Edits): Promise<void> {
  const { region } = writer;
  const { heap, links, separateAllocation, allocated } = edits.context;
  const { place } = links.scan;
  const chains = [...edits.chains.values()];

  writer.beginPhase("fill new clusters");
  await fillClusters(writer, edits);

  writer.beginPhase("mark clusters as used");
  const shared = stillShared(edits, chains);
  const isNew = (cluster: number): boolean => !allocated.has(cluster) && !shared.has(cluster);
  await writeStretches(region, place, chains.flatMap(stretchesOf), isNew);
  if (separateAllocation) {
    await writeBitmap(region, heap, edits.bitmapRuns, edits.space("before-freeing"));
  }

  const written = new Map<FolderEditor, Uint8Array>();
  for (const { ready, waiting } of roundsOf(edits)) {
    writer.beginPhase("join chains");
    await writeStretches(region, place, ready.flatMap(stretchesOf), (cluster) => !isNew(cluster));
    const entries = waiting.flatMap(([{ start }]) => edits.placed.get(start) ?? []);
    await writeFolders(writer, edits, entries, written);
  }

  if (edits.freed.length === 0) return;
  writer.beginPhase("free blank space");
  const freed = edits.freed.map((run) => ({ ...run, next: FREE }));
  if (separateAllocation) {
    await writeBitmap(region, heap, edits.bitmapRuns, edits.space("at-the-end"));
  } else {
    await writeStretches(region, place, freed);
  }
}

async function fillClusters({ region, copy }: PhasedWriter, edits: Edits): Promise<void> {
  const { heap } = edits.context;
  const fill = (runs: readonly Run[], bytes: Uint8Array): Promise<void> => {
    const padded = new Uint8Array(heap.bytesIn(runs));
    padded.set(bytes);
    return writeRuns(region, heap, runs, padded);
  };
  for (const { runs, bytes } of edits.fills) await fill(runs, bytes);
  for (const folder of edits.created) {
    const { runs, bytes } = edits.editorOf(folder);
    await fill(runs, bytes);
  }
  for (const { from, to } of edits.copies) {
    let source = heap.offsetOf(from.start);
    for (const run of to) {
      const bytes = heap.bytesIn([run]);
      await copy(source, heap.offsetOf(run.start), bytes);
      source += bytes;
    }
  }
}

/** Writes all but the `waiting` entries, and keeps in `written` what each folder then holds. */
async function writeFolders(
  writer: PhasedWriter,
  { context, folderEditors, created }: Edits,
  waiting: readonly Entry[],
  written: Map<FolderEditor, Uint8Array>,
): Promise<void> {
  const folders = [...folderEditors.values()]
    .filter(({ folder }) => !created.has(folder))
    .map((folderEditor) => ({
      folderEditor,
      ...folderSteps(context.format, folderEditor, waiting, written.get(folderEditor)),
    }));
  const advance = async (
    folderEditor: FolderEditor,
    from: Uint8Array,
    to: Uint8Array,
  ): Promise<void> => {
    if (!sameBytes(from, to)) await writeFolder(writer.region, context.heap, folderEditor, to);
    written.set(folderEditor, to);
  };

  writer.beginPhase("add folder entries");
  for (const { folderEditor, before, added } of folders) await advance(folderEditor, before, added);

  writer.beginPhase("correct folder entries");
  for (const { folderEditor, added, corrected } of folders)
    await advance(folderEditor, added, corrected);

  // A folder's old entry may give too small a size for what has moved within it, so it goes first.
  const moves = folders.filter(({ folderEditor }) => folderEditor.vacated.length > 0);
  const depths = new Set(moves.map(({ folderEditor }) => depthOf(folderEditor.folder)));
  for (const depth of [...depths].sort((a, b) => a - b)) {
    writer.beginPhase("remove entries that have moved");
    for (const { folderEditor, corrected, finished } of moves) {
      if (depthOf(folderEditor.folder) === depth) await advance(folderEditor, corrected, finished);
    }
  }
}

function depthOf(folder: Folder): number {
  let depth = 0;
  for (let above = folder.parent; above; above = above.parent) depth++;
  return depth;
}

function writeFolder(
  region: Region,
  heap: Heap,
  folderEditor: FolderEditor,
  bytes: Uint8Array,
): Promise<void> {
  const { fixed } = folderEditor.folder;
  return fixed
    ? region.write(fixed.offset, bytes)
    : writeRuns(region, heap, folderEditor.runs, bytes);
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
