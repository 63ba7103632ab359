import type { Edits } from "./edits.js";

/** Wraps an edit that has nothing to add to its description. */
export function change(edit: (edits: Edits) => void): Change {
  return (edits) => void edit(edits);
}

/** One fix to the files. It may return a sentence on what it chose, and may throw `NoRoom`. */
export type Change = (edits: Edits) => string | undefined;
