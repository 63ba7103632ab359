import { viewOf } from "../block/bytes.js";
import { ATTRIBUTE } from "../volume/attributes.js";
import { FileColumns } from "../volume/file-columns.js";
import type { Heap } from "../volume/heap.js";
import { hashOf, Repeats } from "../volume/repeats.js";
import { END_MARK, SLOT_BYTES } from "../volume/tree.js";
import { DELETED, DOT_NAMES, SHORT_ENTRY, SHORT_NAME } from "./entry-layout.js";
import { isLegalShortName } from "./short-name.js";
import { isDotSlot, isLongSlot } from "./slots.js";

const FILE_ATTRIBUTES =
  ATTRIBUTE.readOnly | ATTRIBUTE.hidden | ATTRIBUTE.system | ATTRIBUTE.archive;
const HALF_WORD_BITS = 16;

/** See `FolderFormat.screen`. It takes short names only, in one loop that V8 compiles early. */
export function screenFolder(bytes: Uint8Array, isFat32: boolean, heap: Heap): FileColumns | null {
  if (
    !DOT_NAMES.every(
      (_, slot) => isDotSlot(bytes, slot * SLOT_BYTES) && !isLongSlot(bytes, slot * SLOT_BYTES),
    )
  )
    return null;
  const view = viewOf(bytes);
  const files = new FileColumns(bytes.length / SLOT_BYTES);
  // With no names to compare, two that share a hash count as the same.
  const names = new Repeats(bytes.length / SLOT_BYTES, () => "");
  const heapBytes = heap.clusterCount * heap.clusterBytes;
  const attributesAt = SHORT_ENTRY.attributes.offset;
  const highAt = SHORT_ENTRY.clusterHigh.offset;
  const lowAt = SHORT_ENTRY.clusterLow.offset;
  const sizeAt = SHORT_ENTRY.size.offset;
  for (let at = DOT_NAMES.length * SLOT_BYTES; at < bytes.length; at += SLOT_BYTES) {
    if (bytes[at] === DELETED) continue;
    const high = isFat32 ? view.getUint16(at + highAt, true) : 0;
    const first = ((high << HALF_WORD_BITS) | view.getUint16(at + lowAt, true)) >>> 0;
    const size = view.getUint32(at + sizeAt, true);
    const isOrdinary =
      bytes[at] !== END_MARK &&
      (bytes[at + attributesAt] & ~FILE_ATTRIBUTES) === 0 &&
      (size > 0 || first === 0) &&
      first < heap.end &&
      size <= heapBytes &&
      isLegalShortName(bytes, at) &&
      !names.isRepeat(hashOf(bytes, at, at + SHORT_NAME.bytes), files.count);
    if (!isOrdinary) return null;
    files.add(first, size, false);
  }
  return files;
}
