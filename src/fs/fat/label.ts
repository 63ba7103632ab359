import { ATTRIBUTE } from "../common/attributes.js";
import type { Problem } from "../common/problems.js";
import type { Listing } from "../common/tree.js";
import { EXTENDED_SIGNATURE, NO_LABEL } from "./boot-layout.js";
import { decodeOem } from "./code-page.js";
import { SHORT_ENTRY } from "./entry-layout.js";
import type { Geometry } from "./geometry.js";
import { unescaped } from "./short-name.js";
import { shortEntryAt } from "./slots.js";

export interface Label {
  readonly label: string;
  readonly notes: Problem<never>[];
  /** The boot sector's label as it is stored, if the root folder has none. */
  readonly onlyInBoot?: Uint8Array;
}

/**
 * The root folder's entry is the real label. The boot sector's counts only with no root to read.
 */
export function readLabel(
  { layout }: Geometry,
  bootSector: Uint8Array,
  root: Listing | null,
  codePage: number | undefined,
): Label {
  const textOf = (bytes: Uint8Array): string =>
    decodeOem(unescaped(bytes), codePage).replace(/[ \0]+$/, "");
  const hasLabel = layout.extendedSignature.get(bootSector) === EXTENDED_SIGNATURE.full;
  const stored = hasLabel ? textOf(layout.label.get(bootSector)) : "";
  const inBoot = stored === NO_LABEL ? "" : stored;
  if (!root) return { label: inBoot, notes: [] };

  const entry = root.all.find(
    (one) =>
      SHORT_ENTRY.attributes.get(root.folder.bytes, shortEntryAt(one)) & ATTRIBUTE.label &&
      one.kind === "system",
  );
  const label = entry ? textOf(SHORT_ENTRY.name.get(root.folder.bytes, shortEntryAt(entry))) : "";
  if (!hasLabel || label === inBoot || label === stored) return { label, notes: [] };
  const quoted = (text: string): string => (text ? `the label "${text}"` : "no label");
  const detail = `The root folder has ${quoted(label)}, and the boot sector ${quoted(inBoot)}.`;
  const onlyInBoot = entry ? undefined : layout.label.get(bootSector);
  return { label, notes: [{ code: "label-odd", detail }], onlyInBoot };
}
