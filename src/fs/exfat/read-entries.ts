import { isFilledWith } from "../../base/bytes.js";
import { ATTRIBUTE } from "../common/attributes.js";
import { END_MARK, SLOT_BYTES, type Span, slotsIn } from "../common/slots.js";
import type { Entry, Folder } from "../common/tree.js";
import {
  ALLOCATION,
  FILE,
  FIRST_NAME_SLOT,
  LABEL,
  LETTERS_PER_SLOT,
  OWNER,
  PRIMARY,
  SECONDARY,
  STREAM,
  TYPE,
  TYPE_BIT,
} from "./entry-layout.js";
import { countSetSlots, isLiveSecondary, isSealed, streamAt, typeAt } from "./entry-set.js";

const ROOT_ONLY: readonly number[] = [TYPE.bitmap, TYPE.upcase, TYPE.label];
/** TexFAT's padding, which has no checksum. */
const PADDING = 0xa1;
const KIND_BITS = TYPE_BIT.inUse | TYPE_BIT.secondary | TYPE_BIT.benign;
const BENIGN_PRIMARY = TYPE_BIT.inUse | TYPE_BIT.benign;

export function isBenignSecondary(type: number): boolean {
  return (type & KIND_BITS) === KIND_BITS;
}

/** Every set and single entry that makes sense. Slots in use that it leaves out are broken. */
export function readEntries(folder: Folder): Entry[] {
  const { bytes, slotCount } = folder;
  const entries: Entry[] = [];
  let ended = false;
  let hasLabel = false;
  for (let slot = 0; slot < slotCount; ) {
    const type = typeAt(bytes, slot);
    if (type === END_MARK) ended = true;
    const entry =
      type === TYPE.file ? fileAt(folder, slot, ended) : otherAt(folder, slot, type, ended);
    if (entry && !(type === TYPE.label && hasLabel)) entries.push(entry);
    hasLabel ||= entry !== null && type === TYPE.label;
    const end = slot + (entry?.slotCount ?? 1);
    for (slot++; slot < end; slot++) {
      const inner = typeAt(bytes, slot);
      if (!isBenignSecondary(inner)) continue;
      const owner = systemEntry(
        folder,
        { slot, slotCount: 1 },
        SECONDARY.flags.get(bytes, slot * SLOT_BYTES),
        ended,
      );
      if (owner.first + owner.size > 0) entries.push(owner);
    }
  }
  return entries;
}

function fileAt(folder: Folder, slot: number, ended: boolean): Entry | null {
  const { bytes } = folder;
  const hasStream = typeAt(bytes, slot + 1) === TYPE.stream;
  // A slot between a file slot and a name is its stream, whatever its type has become.
  if (!hasStream && typeAt(bytes, slot + FIRST_NAME_SLOT) !== TYPE.name) return null;
  const slotCount = countSetSlots(bytes, slot, FIRST_NAME_SLOT);
  const stream = (slot + 1) * SLOT_BYTES;
  const size = STREAM.size.get(bytes, stream);
  // Power was lost while the set was being made: it has no name, and nothing to lose.
  if (slotCount === FIRST_NAME_SLOT && size + STREAM.first.get(bytes, stream) === 0) return null;
  const attributes = FILE.attributes.get(bytes, slot * SLOT_BYTES);
  const isFolder =
    attributes === 0
      ? wasFolder(bytes, { slot, slotCount })
      : (attributes & ATTRIBUTE.folder) !== 0;
  const isAllValid = size === STREAM.validSize.get(bytes, stream);
  return {
    kind: isFolder ? "folder" : "file",
    first: STREAM.first.get(bytes, stream),
    size: isAllValid ? size : sizesOf(bytes, { slot, slotCount }).size,
    contiguous: (STREAM.flags.get(bytes, stream) & ALLOCATION.contiguous) !== 0,
    slot,
    slotCount,
    parent: folder,
    doubtful: ended || !hasStream,
  };
}

/** Whether a set with no attribute at all has the checksum of a folder's. */
function wasFolder(bytes: Uint8Array, span: Span): boolean {
  if (isSealed(bytes, span)) return false;
  const set = slotsIn(bytes, span).slice();
  FILE.attributes.set(set, ATTRIBUTE.folder);
  return isSealed(set, { slot: 0, slotCount: span.slotCount });
}

/**
 * Where the two sizes differ under a wrong checksum, the checksum may show which one is damaged.
 */
export function sizesOf(bytes: Uint8Array, span: Span): { size: number; validSize: number } {
  const size = STREAM.size.get(bytes, streamAt(span));
  const validSize = STREAM.validSize.get(bytes, streamAt(span));
  if (size === validSize || isSealed(bytes, span)) return { size, validSize };
  for (const both of [size, validSize]) {
    const set = slotsIn(bytes, span).slice();
    for (const field of [STREAM.size, STREAM.validSize]) field.set(set, both, SLOT_BYTES);
    if (isSealed(set, { slot: 0, slotCount: span.slotCount })) {
      return { size: both, validSize: both };
    }
  }
  return { size, validSize };
}

function otherAt(folder: Folder, slot: number, type: number, ended: boolean): Entry | null {
  const { bytes } = folder;
  const single = { slot, slotCount: 1 };
  if (type === TYPE.label && LABEL.length.get(bytes, slot * SLOT_BYTES) > LETTERS_PER_SLOT) {
    return null;
  }
  if (ROOT_ONLY.includes(type) && folder.isRoot) {
    return systemEntry(folder, single, type === TYPE.label ? 0 : ALLOCATION.possible, ended);
  }
  const isPadding = type === PADDING && isFilledWith(slotsIn(bytes, single).subarray(1), 0);
  if (isPadding) return systemEntry(folder, single, 0, ended);
  if ((type & KIND_BITS) !== BENIGN_PRIMARY) return null;
  const span = { slot, slotCount: PRIMARY.secondaries.get(bytes, slot * SLOT_BYTES) + 1 };
  for (let inner = 1; inner < span.slotCount; inner++) {
    if (!isLiveSecondary(typeAt(bytes, slot + inner))) return null;
  }
  return isSealed(bytes, span)
    ? systemEntry(folder, span, PRIMARY.flags.get(bytes, slot * SLOT_BYTES), ended)
    : null;
}

/**
 * What it claims counts only if the bitmap agrees and no file does, since nothing else can check
 * it.
 */
function systemEntry(
  parent: Folder,
  { slot, slotCount }: Span,
  flags: number,
  ended: boolean,
): Entry {
  const owns = (flags & ALLOCATION.possible) !== 0;
  const first = owns ? OWNER.first.get(parent.bytes, slot * SLOT_BYTES) : 0;
  const size = owns ? OWNER.size.get(parent.bytes, slot * SLOT_BYTES) : 0;
  const contiguous = owns && (flags & ALLOCATION.contiguous) !== 0;
  return {
    kind: "system",
    first,
    size,
    contiguous,
    slot,
    slotCount,
    parent,
    doubtful: ended || owns,
  };
}
