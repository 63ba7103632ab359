import { encode } from "../../base/layout.js";
import type { NameFault } from "../common/common-flaws.js";
import { nameFlaw } from "../common/common-flaws.js";
import type { Flaw, FolderFormat, SlotEditor } from "../common/folder-format.js";
import { allowedName, NameBuffer } from "../common/names.js";
import { certain } from "../common/problems.js";
import { Repeats } from "../common/repeats.js";
import { rewriteEntry } from "../common/rewrite-entry.js";
import { SLOT_BYTES, slotsIn } from "../common/slots.js";
import type { Entry, Listing } from "../common/tree.js";
import { hashInCapitals, nameHash } from "./checksums.js";
import {
  ALLOCATION,
  FIRST_NAME_SLOT,
  PRIMARY,
  STREAM,
  TYPE,
  VENDOR_TYPES,
} from "./entry-layout.js";
import {
  buildSet,
  decodeName,
  isSealed,
  readName,
  slotsForName,
  streamAt,
  typeAt,
} from "./entry-set.js";
import { isBenignSecondary, sizesOf } from "./read-entries.js";

const nameBuffer = new NameBuffer();

/** One flaw for each set that has any. It decodes a name only to report it. */
export function findSetFlaws(
  { folder, live }: Listing,
  format: FolderFormat,
  capitals: Uint16Array,
): Flaw[] {
  const { bytes } = folder;
  const flaws: Flaw[] = [];
  const names = new Repeats(live.length, (index) => {
    const name = decodeName(bytes, live[index], capitals);
    return Array.from({ length: name.length }, (_, at) => capitals[name.charCodeAt(at)]).join();
  });
  const misnamed = (code: NameFault, entry: Entry): Flaw => {
    const how = { renames: true, isIntact: isSealed(bytes, entry) };
    return nameFlaw(code, entry, (editor) => rebuild(editor, entry, format, capitals, how));
  };
  const damaged = (entry: Entry, damage: string): Flaw => ({
    code: "entry-damaged",
    entry,
    detail: `has an entry with ${damage}`,
    fix: certain("Write the entry anew from its sound fields.", (editor) =>
      rebuild(editor, entry, format, capitals, { renames: false, isIntact: false }),
    ),
  });

  for (let index = 0; index < live.length; index++) {
    const entry = live[index];
    if (entry.kind === "system") continue;
    readName(bytes, entry, STREAM.nameLength.get(bytes, streamAt(entry)), nameBuffer);
    const damage = damageTo(entry, nameBuffer.length, nameHash(nameBuffer, capitals));
    if (!nameBuffer.isAllowed) {
      flaws.push(misnamed("name-invalid", entry));
    } else if (
      nameBuffer.length > 0 &&
      names.isRepeat(hashInCapitals(nameBuffer, capitals), index)
    ) {
      flaws.push(misnamed("name-duplicate", entry));
    } else if (damage) {
      flaws.push(damaged(entry, damage));
    }
  }
  return flaws;
}

function damageTo(entry: Entry, nameLength: number, hash: number): string | null {
  const { bytes } = entry.parent;
  const stream = streamAt(entry);
  if (bytes[stream] !== TYPE.stream) return "a damaged part";
  if (PRIMARY.secondaries.get(bytes, entry.slot * SLOT_BYTES) !== entry.slotCount - 1) {
    return "a wrong count of its parts";
  }
  if (!isSealed(bytes, entry)) return "a wrong checksum";
  if (nameLength === 0 || nameLength !== STREAM.nameLength.get(bytes, stream)) {
    return "a wrong name length";
  }
  if (hash !== STREAM.nameHash.get(bytes, stream)) return "a wrong name hash";
  for (let slot = FIRST_NAME_SLOT + slotsForName(nameLength); slot < entry.slotCount; slot++) {
    if (!isBenignSecondary(typeAt(bytes, entry.slot + slot))) return "a part too many";
  }
  const validSize = STREAM.validSize.get(bytes, stream);
  if (validSize > entry.size || (entry.kind === "folder" && validSize < entry.size)) {
    return "a wrong valid length";
  }
  const isEmpty = entry.size === 0 && entry.first === 0;
  const mayOwn = (STREAM.flags.get(bytes, stream) & ALLOCATION.possible) !== 0;
  return (isEmpty ? entry.contiguous : !mayOwn) ? "wrong flags" : null;
}

function rebuild(
  editor: SlotEditor,
  entry: Entry,
  format: FolderFormat,
  capitals: Uint16Array,
  { renames, isIntact }: { renames: boolean; isIntact: boolean },
): string | undefined {
  const span = editor.spanOf(entry);
  const old = slotsIn(editor.bytes, span);
  const head = old.slice(0, FIRST_NAME_SLOT * SLOT_BYTES);
  const { size, validSize } = sizesOf(editor.bytes, span);
  const contiguous = entry.contiguous && size + entry.first > 0 ? ALLOCATION.contiguous : 0;
  const isAllValid = entry.kind === "folder" || validSize > size;
  encode(
    STREAM,
    { flags: ALLOCATION.possible | contiguous, size, validSize: isAllValid ? size : validSize },
    head,
    SLOT_BYTES,
  );

  const { name: oldName } = format.recordOf(entry);
  const extras: Uint8Array[] = [];
  for (let slot = FIRST_NAME_SLOT; slot < span.slotCount; slot++) {
    // In a damaged set, a slot of unknown type is more likely to be part of the damage.
    const type = typeAt(old, slot);
    const isKept = isIntact ? isBenignSecondary(type) : VENDOR_TYPES.includes(type);
    if (isKept) extras.push(slotsIn(old, { slot, slotCount: 1 }));
  }
  const name = renames ? editor.names.take(allowedName(oldName)) : oldName;
  rewriteEntry(editor, entry, buildSet(head, name, capitals, extras));
  return renames ? `It becomes ${name}.` : undefined;
}
