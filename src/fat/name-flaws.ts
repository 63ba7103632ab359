import { concatBytes } from "../block/bytes.js";
import type { Flaw, FolderDraft, FolderFormat } from "../volume/folder-format.js";
import { allowedName, isForbiddenUnit, Repeats } from "../volume/names.js";
import { certain } from "../volume/problems.js";
import { rewriteEntry } from "../volume/rewrite-entry.js";
import { type Entry, type Folder, SLOT_BYTES } from "../volume/tree.js";
import { SHORT_ENTRY, SHORT_NAME } from "./entry-layout.js";
import { decodeLongName, encodeLongName, longNameUnits } from "./long-name.js";
import {
  encodeShortName,
  isLegalShortName,
  shortNameChecksum,
  takeShortName,
} from "./short-name.js";
import { shortEntryAt } from "./slots.js";

const HASH = { factor: 16_777_619, mask: 0x3fffffff } as const;
const CASE_BIT = 0x20;
const LONGEST_DOT_NAME = 2;

/** Names that are not allowed, or that an earlier entry has. It decodes a name only to report it. */
export function findNameFlaws(
  folder: Folder,
  live: readonly Entry[],
  format: FolderFormat,
): Flaw[] {
  const { bytes } = folder;
  const flaws: Flaw[] = [];
  const shortNames = new Repeats<Entry>((entry) =>
    SHORT_ENTRY.name.get(bytes, shortEntryAt(entry)).join(),
  );
  const longNames = new Repeats<Entry>((entry) => format.recordOf(entry).name.toUpperCase());
  for (const entry of live) {
    if (entry.kind === "system") continue;
    const at = shortEntryAt(entry);
    const badShort = !isLegalShortName(bytes, at);
    const repeatedShort = shortNames.isRepeat(hashOf(bytes, at, at + SHORT_NAME.bytes), entry);
    let badLong = false;
    let repeatedLong = false;
    if (entry.slotCount > 1) {
      const units = longNameUnits(bytes, at, entry.slotCount - 1);
      const isDots =
        units.length <= LONGEST_DOT_NAME && /^\.\.?$/.test(String.fromCharCode(...units));
      badLong = isDots || units.some(isForbiddenUnit);
      repeatedLong = longNames.isRepeat(hashOf(units, 0, units.length), entry);
    }
    if (!(badShort || repeatedShort || badLong || repeatedLong)) continue;
    const parts = { short: badShort || repeatedShort, long: badLong || repeatedLong };
    const fix = certain("Rename it.", (draft: FolderDraft) => rename(draft, entry, format, parts));
    flaws.push(
      badShort || badLong
        ? { code: "name-invalid", entry, detail: "has a name that FAT does not allow", fix }
        : {
            code: "name-duplicate",
            entry,
            detail: "has the name of another entry in its folder",
            fix,
          },
    );
  }
  return flaws;
}

/** The same for both cases of an ASCII letter, and small enough to be an integer in any engine. */
function hashOf(values: ArrayLike<number>, start: number, end: number): number {
  let hash = 0;
  for (let index = start; index < end; index++)
    hash = Math.imul(hash ^ (values[index] | CASE_BIT), HASH.factor);
  return hash & HASH.mask;
}

/** Changes only the name that is wrong, and no other field. */
function rename(
  draft: FolderDraft,
  entry: Entry,
  format: FolderFormat,
  wrong: { short: boolean; long: boolean },
): string {
  const span = draft.spanOf(entry);
  const at = shortEntryAt(span);
  const short = draft.bytes.slice(at, at + SLOT_BYTES);
  let longName = decodeLongName(draft.bytes, at, span.slotCount - 1);
  let shortName = "";
  if (wrong.long) longName = draft.names.take(allowedName(longName));
  if (wrong.short) {
    shortName = takeShortName(format.recordOf(entry).shortName ?? "", draft.names);
    SHORT_ENTRY.name.set(short, encodeShortName(shortName));
  }
  rewriteEntry(
    draft,
    entry,
    concatBytes([encodeLongName(longName, shortNameChecksum(short, 0)), short]),
  );
  return wrong.long || !longName ? `It becomes ${longName || shortName}.` : "Its long name stays.";
}
