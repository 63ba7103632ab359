import { ATTRIBUTE } from "../common/attributes.js";
import { type FastCheckLoop, FastFolderCheck } from "../common/fast-folder-check.js";
import type { PlainFolder } from "../common/folder-format.js";
import type { Heap } from "../common/heap.js";
import { SLOT_BYTES } from "../common/slots.js";
import { DELETED, DOT_NAMES, SHORT_ENTRY, SHORT_NAME } from "./entry-layout.js";
import { BINARY } from "./fast-check.generated.js";
import { FORBIDDEN_IN_SHORT_NAMES } from "./short-name.js";
import { isDotSlot, isLongSlot } from "./slots.js";

const LOOP: FastCheckLoop = {
  binary: BINARY,
  forbidden: FORBIDDEN_IN_SHORT_NAMES,
  constants: {
    deleted: DELETED,
    padding: SHORT_NAME.padding,
    nameBytes: SHORT_NAME.bytes,
    notOfFiles: ~(ATTRIBUTE.readOnly | ATTRIBUTE.hidden | ATTRIBUTE.system | ATTRIBUTE.archive),
    attributesAt: SHORT_ENTRY.attributes.offset,
    clusterHighAt: SHORT_ENTRY.clusterHigh.offset,
    clusterLowAt: SHORT_ENTRY.clusterLow.offset,
    sizeAt: SHORT_ENTRY.size.offset,
  },
};

const getFastFolderCheck = FastFolderCheck.onDemand(LOOP);

/** See `FolderFormat.fastCheck`. */
export function fastCheckFolder(
  bytes: Uint8Array,
  isFat32: boolean,
  heap: Heap,
): PlainFolder | null {
  const isDot = (at: number): boolean => isDotSlot(bytes, at) && !isLongSlot(bytes, at);
  if (!DOT_NAMES.every((_, slot) => isDot(slot * SLOT_BYTES))) return null;
  const slots = bytes.subarray(DOT_NAMES.length * SLOT_BYTES);
  return getFastFolderCheck()?.fastCheck(slots, Number(isFat32), heap.bytes) ?? null;
}
