import { encode } from "../../base/layout.js";
import { ATTRIBUTE } from "../common/attributes.js";
import { falseClaim } from "../common/common-flaws.js";
import type { Flaw, FolderFormat, SlotEditor } from "../common/folder-format.js";
import { certain, guess } from "../common/problems.js";
import { SLOT_BYTES, slotsOutside } from "../common/slots.js";
import type { Entry, Listing } from "../common/tree.js";
import { DELETED, DOT_NAMES, LONG_ENTRY, LONG_NAME, SHORT_ENTRY } from "./entry-layout.js";
import { countParts, decodeLongName } from "./long-name.js";
import { decodeShortName, shortened, shortNameChecksum } from "./short-name.js";
import { isLongSlot, shortEntryAt } from "./slots.js";

const BARE_LONG_SLOT = { attributes: LONG_NAME.attributes, type: 0, cluster: 0 } as const;

/** Slots that belong to no entry, and entries with bits that they should not have. */
export function findSlotFlaws({ folder, all, live }: Listing, format: FolderFormat): Flaw[] {
  const { bytes } = folder;
  const flaws: Flaw[] = [];
  const isInUse = (slot: number): boolean => bytes[slot * SLOT_BYTES] !== DELETED;
  const strays = new Set(slotsOutside(all, folder.endSlot).filter(isInUse));
  for (let index = 0; index < live.length; index++) {
    const entry = live[index];
    const at = shortEntryAt(entry);
    if (entry.kind === "system") continue;
    if (bytes[at + SHORT_ENTRY.attributes.offset] & ATTRIBUTE.label) {
      flaws.push(markedAsLabel(entry));
    }
    if (entry.slotCount > 1 && !areBare(bytes, entry)) flaws.push(dirtyLongName(entry));
    const parts = strays.size > 0 && strays.has(entry.slot - 1) ? detachedParts(bytes, entry) : 0;
    if (parts === 0) continue;
    for (let part = 1; part <= parts; part++) strays.delete(entry.slot - part);
    flaws.push(detachedLongName(entry, parts));
  }

  const label = all.length > live.length && all.find((entry) => entry.kind === "system");
  if (label && label.slot < folder.endSlot && !live.includes(label)) {
    flaws.push(falseClaim(label, "a label", format));
  }

  const orphans = [...strays].filter((slot) => isLongSlot(bytes, slot * SLOT_BYTES));
  if (orphans.length > 0) {
    const detail = "holds parts of a long name that belong to no file";
    flaws.push({ code: "long-name-broken", detail, fix: removal(orphans) });
  }
  const firstOrdinary = folder.isRoot ? 0 : DOT_NAMES.length;
  const dots = [...strays].filter(
    (slot) => slot >= firstOrdinary && !isLongSlot(bytes, slot * SLOT_BYTES),
  );
  if (dots.length > 0) {
    flaws.push({
      code: "dot-entries-wrong",
      detail: "has a . or .. entry out of place",
      fix: removal(dots),
    });
  }
  return flaws;
}

function removal(slots: readonly number[]): Flaw["fix"] {
  return certain("Mark those slots as deleted.", ({ bytes }: SlotEditor): undefined => {
    for (const slot of slots) bytes[slot * SLOT_BYTES] = DELETED;
  });
}

function markedAsLabel(entry: Entry): Flaw {
  const fix = certain(
    "Take that mark off, so that it shows again.",
    (editor: SlotEditor): undefined => {
      editor.bytes[shortEntryAt(editor.spanOf(entry)) + SHORT_ENTRY.attributes.offset] &=
        ~ATTRIBUTE.label;
    },
  );
  return { code: "entry-damaged", entry, detail: "is marked as the card's label", fix };
}

function areBare(bytes: Uint8Array, entry: Entry): boolean {
  const { attributes, type, cluster } = LONG_ENTRY;
  for (let at = entry.slot * SLOT_BYTES; at < shortEntryAt(entry); at += SLOT_BYTES) {
    if (
      attributes.get(bytes, at) !== LONG_NAME.attributes ||
      type.get(bytes, at) + cluster.get(bytes, at) > 0
    ) {
      return false;
    }
  }
  return true;
}

function dirtyLongName(entry: Entry): Flaw {
  const fix = certain("Clear them.", (editor: SlotEditor): undefined => {
    const span = editor.spanOf(entry);
    for (let at = span.slot * SLOT_BYTES; at < shortEntryAt(span); at += SLOT_BYTES) {
      encode(LONG_ENTRY, BARE_LONG_SLOT, editor.bytes, at);
    }
  });
  return { code: "long-name-broken", entry, detail: "has stray bits in its long name", fix };
}

/**
 * A whole long name with another checksum. It may be a deleted file's, so the names must be alike.
 */
function detachedParts(bytes: Uint8Array, entry: Entry): number {
  const at = shortEntryAt(entry);
  if (entry.slotCount > 1) return 0;
  const parts = countParts(bytes, at, LONG_ENTRY.checksum.get(bytes, at - SLOT_BYTES));
  const [stem] = decodeShortName(bytes, at, undefined).split(/[~.]/);
  return stem !== "" && shortened(decodeLongName(bytes, at, parts)).startsWith(stem) ? parts : 0;
}

function detachedLongName(entry: Entry, parts: number): Flaw {
  const at = shortEntryAt(entry);
  const name = decodeLongName(entry.parent.bytes, at, parts);
  const fix = guess(`Give it back the name ${name}.`, ({ bytes }: SlotEditor): undefined => {
    const checksum = shortNameChecksum(bytes, at);
    for (let part = 1; part <= parts; part++) {
      encode(LONG_ENTRY, { ...BARE_LONG_SLOT, checksum }, bytes, at - part * SLOT_BYTES);
    }
  });
  return { code: "long-name-broken", entry, detail: "has come apart from its long name", fix };
}
