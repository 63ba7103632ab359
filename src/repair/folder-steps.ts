import type { FolderEditor } from "../audit/fixes/folder-editor.js";
import type { FolderFormat } from "../fs/common/folder-format.js";
import { type Span, slotsIn } from "../fs/common/slots.js";
import type { Entry } from "../fs/common/tree.js";

/** A folder's bytes after each step on the way to its edited state. */
export interface FolderSteps {
  readonly before: Uint8Array;
  /** With its new entries, and the new places of those that move. */
  readonly added: Uint8Array;
  /** With every change but the removal of what has moved. */
  readonly corrected: Uint8Array;
  readonly finished: Uint8Array;
}

/** The entries in `waiting` stay as they are. `soFar` is what an earlier round has written. */
export function folderSteps(
  format: FolderFormat,
  folderEditor: FolderEditor,
  waiting: readonly Entry[],
  soFar: Uint8Array = folderEditor.folder.bytes,
): FolderSteps {
  const before = new Uint8Array(folderEditor.bytes.length);
  before.set(soFar);
  const held = waiting.filter(({ parent }) => parent === folderEditor.folder);
  const unfinished = folderEditor.bytes.slice();
  // Left blank, the new place of one that is to move would end the folder.
  for (const entry of held) format.markUnused(unfinished, folderEditor.spanOf(entry));
  const finished = withSlots(unfinished, before, held);

  const { inserted, vacated } = folderEditor;
  return {
    before,
    added: withSlots(withSlots(before, finished, inserted), before, vacated),
    corrected: withSlots(finished, before, vacated),
    finished,
  };
}

function withSlots(base: Uint8Array, source: Uint8Array, spans: readonly Span[]): Uint8Array {
  if (spans.length === 0) return base;
  const bytes = base.slice();
  for (const span of spans) slotsIn(bytes, span).set(slotsIn(source, span));
  return bytes;
}
