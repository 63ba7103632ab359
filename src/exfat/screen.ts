import { viewOf } from "../block/bytes.js";
import { ATTRIBUTE } from "../volume/attributes.js";
import { FileColumns } from "../volume/file-columns.js";
import { NameBuffer } from "../volume/names.js";
import { Repeats } from "../volume/repeats.js";
import { END_MARK, SLOT_BYTES } from "../volume/tree.js";
import { hashInCapitals, nameHash, setChecksum } from "./checksums.js";
import {
  ALL_FLAGS,
  ALLOCATION,
  FILE,
  FIRST_NAME_SLOT,
  PRIMARY,
  STREAM,
  TYPE,
  TYPE_BIT,
} from "./entry-layout.js";
import { readName } from "./entry-set.js";

/** A camera's names fit one slot. */
const SET_SLOTS = FIRST_NAME_SLOT + 1;
const SET_BYTES = SET_SLOTS * SLOT_BYTES;

/** See `FolderFormat.screen`. It is one loop, which V8 compiles early. */
export function screenFolder(bytes: Uint8Array, capitals: Uint16Array): FileColumns | null {
  const view = viewOf(bytes);
  const capacity = Math.floor(bytes.length / SET_BYTES);
  const files = new FileColumns(capacity);
  // With no names to compare, two that share a hash count as the same.
  const names = new Repeats(capacity, () => "");
  const name = new NameBuffer();
  const span = { slot: 0, slotCount: SET_SLOTS };
  for (let at = 0; at < bytes.length; at += SLOT_BYTES) {
    if (bytes[at] === END_MARK) return null;
    if ((bytes[at] & TYPE_BIT.inUse) === 0) continue;
    if (bytes[at] !== TYPE.file || at + SET_BYTES > bytes.length) return null;
    const stream = at + SLOT_BYTES;
    const flags = bytes[stream + STREAM.flags.offset];
    const length = bytes[stream + STREAM.nameLength.offset];
    const size = STREAM.size.get(bytes, stream);
    span.slot = at / SLOT_BYTES;
    readName(bytes, span, length, name);
    const isOrdinary =
      bytes[at + PRIMARY.secondaries.offset] === SET_SLOTS - 1 &&
      (bytes[at + FILE.attributes.offset] & ATTRIBUTE.folder) === 0 &&
      bytes[stream] === TYPE.stream &&
      bytes[stream + SLOT_BYTES] === TYPE.name &&
      (flags === ALLOCATION.possible || flags === ALL_FLAGS) &&
      size > 0 &&
      size === STREAM.validSize.get(bytes, stream) &&
      setChecksum(bytes, at, at + SET_BYTES) ===
        view.getUint16(at + PRIMARY.checksum.offset, true) &&
      length > 0 &&
      name.length === length &&
      name.isAllowed &&
      nameHash(name, capitals) === view.getUint16(stream + STREAM.nameHash.offset, true) &&
      !names.isRepeat(hashInCapitals(name, capitals), files.count);
    if (!isOrdinary) return null;
    files.add(view.getUint32(stream + STREAM.first.offset, true), size, flags === ALL_FLAGS);
    at += SET_BYTES - SLOT_BYTES;
  }
  return files;
}
