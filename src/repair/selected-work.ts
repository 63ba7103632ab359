import { unlessNoRoom } from "../audit/fixes/allocator.js";
import type { Change } from "../audit/fixes/change.js";
import { Edits } from "../audit/fixes/edits.js";
import type { Ownership } from "../audit/route/ownership.js";
import { CATALOGUE } from "../findings/catalogue.js";
import type { Selection } from "../findings/finding.js";
import type { Problem } from "../fs/common/problems.js";

/** The fixes that were selected. */
export interface Work<Task> {
  readonly tasks: ReadonlySet<Task>;
  /** Null if no file or folder is to change. */
  readonly edits: Edits | null;
  /** The counters are to be written even where they are legal. */
  readonly tidy: boolean;
}

export function selectedActions<Action>(
  problems: readonly Problem<Action>[],
  selection: Selection,
): Action[] {
  const selected = problems.filter(({ code, obstacle }) => {
    const { severity, group } = CATALOGUE[code];
    return !obstacle && selection[severity === "fault" ? "faults" : "notes"].includes(group);
  });
  const guesses = selection.certainOnly
    ? selected.filter(({ fix }) => fix?.certainty === "guess")
    : [];
  const heldBack = new Set(guesses.map(({ code }) => CATALOGUE[code].group));
  return selected.flatMap(({ code, fix }) =>
    fix && !heldBack.has(CATALOGUE[code].group) ? [fix.action] : [],
  );
}

export function makeEdits(
  ownership: Ownership,
  changes: readonly Change[],
  selection: Selection,
): Edits | null {
  if (changes.length === 0) return null;
  const edits = new Edits(ownership, selection.grow ?? false);
  // Another selection can use the room differently. What does not fit shows in the next check.
  for (const change of changes) unlessNoRoom(() => change(edits));
  edits.finish();
  return edits;
}
