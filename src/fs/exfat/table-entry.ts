import type { Entry, Folder } from "../common/tree.js";
import { typeAt } from "./entry-set.js";
import { readEntries } from "./read-entries.js";

/** The root's entry for the label, the bitmap or the up-case table. */
export function tableEntry(root: Folder, type: number): Entry | undefined {
  return root.list({ readEntries }).find((entry) => typeAt(root.bytes, entry.slot) === type);
}
