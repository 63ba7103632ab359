import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { ATTRIBUTE } from "../common/attributes.js";
import { groupBy } from "../common/group-by.js";
import type { Heap } from "../common/heap.js";
import { END_MARK, SLOT_BYTES } from "../common/slots.js";
import type { Entry, EntryKind, Folder } from "../common/tree.js";
import { DELETED, SHORT_ENTRY } from "./entry-layout.js";
import { countParts } from "./long-name.js";
import { isLegalShortName } from "./short-name.js";
import { fieldSigns, GARBAGE_SIGNS, gradeSlot } from "./slot-quality.js";
import { firstClusterOf, isDotSlot, isLongSlot, shortEntryAt } from "./slots.js";

/** With this many slots of garbage, a sector has been overwritten. */
const GARBAGE_PER_SECTOR = 3;

/** Every live short entry with its long name, but for `.` and `..`. */
export function readEntries(folder: Folder, heap: Heap, isFat32: boolean): Entry[] {
  const { bytes } = folder;
  const entries: Entry[] = [];
  const garbage: number[] = [];
  let ended = false;
  let mayBeLabel = folder.isRoot;
  for (let at = 0; at < bytes.length; at += SLOT_BYTES) {
    if (bytes[at] === END_MARK) ended = true;
    if (!isLiveShortEntry(bytes, at)) continue;
    const attributes = bytes[at + SHORT_ENTRY.attributes.offset];
    const first = firstClusterOf(bytes, at, isFat32);
    const size = SHORT_ENTRY.size.get(bytes, at);
    const signs = fieldSigns(heap, attributes, first, size);
    const isGarbage = signs > 0 && signs + Number(!isLegalShortName(bytes, at)) >= GARBAGE_SIGNS;
    if (isGarbage) garbage.push(at);
    let kind: EntryKind = attributes & ATTRIBUTE.folder ? "folder" : "file";
    const isMarkedLabel = (attributes & ATTRIBUTE.label) !== 0;
    // Any other entry with the label's mark and data of its own is a file that no system shows.
    if (isMarkedLabel && !isGarbage && (first === 0 || (mayBeLabel && kind === "file"))) {
      kind = "system";
      mayBeLabel = false;
    }
    const parts = at > 0 && isLongSlot(bytes, at - SLOT_BYTES) ? countParts(bytes, at) : 0;
    entries.push({
      kind,
      first,
      size,
      contiguous: false,
      slot: at / SLOT_BYTES - parts,
      slotCount: parts + 1,
      parent: folder,
      doubtful: ended || isGarbage || (isMarkedLabel && first + size > 0),
    });
  }
  if (garbage.length < GARBAGE_PER_SECTOR) return entries;
  return doubtNeighbours(entries, garbage, (at) => gradeSlot(heap, isFat32, bytes, at) === "good");
}

function isLiveShortEntry(bytes: Uint8Array, at: number): boolean {
  if (bytes[at] === END_MARK || bytes[at] === DELETED) return false;
  return !isLongSlot(bytes, at) && !isDotSlot(bytes, at);
}

/** In a sector of garbage, some slots pass for entries or labels by chance. */
function doubtNeighbours(
  entries: readonly Entry[],
  garbage: readonly number[],
  isGood: (at: number) => boolean,
): Entry[] {
  const sectorOf = (at: number): number => Math.floor(at / SMALLEST_SECTOR);
  const bySector = groupBy(garbage, sectorOf);
  return entries.map((entry): Entry => {
    const at = shortEntryAt(entry);
    const neighbours = bySector.get(sectorOf(at))?.length ?? 0;
    if (neighbours < GARBAGE_PER_SECTOR || isGood(at)) return entry;
    return { ...entry, kind: entry.kind === "system" ? "file" : entry.kind, doubtful: true };
  });
}
