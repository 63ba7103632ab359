import { slotsIn } from "../common/slots.js";
import type { Folder } from "../common/tree.js";
import { LABEL, TYPE } from "./entry-layout.js";
import { tableEntry } from "./table-entry.js";

/** Some devices write a label longer than the 11 letters allowed, so all that fits is read. */
export function labelOf(root: Folder): string {
  const entry = tableEntry(root, TYPE.label);
  if (!entry) return "";
  const slot = slotsIn(root.bytes, entry);
  const units = new Uint16Array(LABEL.letters.get(slot).slice().buffer);
  return String.fromCharCode(...units.subarray(0, LABEL.length.get(slot))).replace(/\0+$/, "");
}
