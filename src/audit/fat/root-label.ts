import { encode } from "../../base/layout.js";
import { ATTRIBUTE } from "../../fs/common/attributes.js";
import { certain, type Problem, problemAt } from "../../fs/common/problems.js";
import { SLOT_BYTES } from "../../fs/common/slots.js";
import { SHORT_ENTRY } from "../../fs/fat/entry-layout.js";
import { isLegalShortName } from "../../fs/fat/short-name.js";
import { type Change, change } from "../fixes/change.js";
import type { Ownership } from "../route/ownership.js";

/**
 * A root folder that was overwritten has lost the card's label with its other entries. `label` is
 * the boot sector's copy, if the root has none.
 */
export function lostLabelProblems(
  { walk, leftovers }: Ownership,
  label: Uint8Array | undefined,
): Problem<Change>[] {
  const { root } = walk;
  const hasLostSomething = leftovers.chains.length > 0 || walk.folders.some(({ lost }) => lost);
  if (!label || !hasLostSomething || !isLegalShortName(label, 0)) return [];
  const { live } = walk.list(root);
  const startIsGone = root.endSlot === 0 || live.length === 0;
  if (!startIsGone || live.some(({ slot }) => slot === 0)) return [];
  const fields = { name: label, attributes: ATTRIBUTE.label };
  const slot = encode(SHORT_ENTRY, fields, new Uint8Array(SLOT_BYTES));
  const action = change((edits) => edits.editorOf(root).fix(0, slot));
  const fix = certain("Put it back from the boot sector's copy.", action);
  return [problemAt(root.path, "entry-damaged", "has lost the card's label", fix)];
}
