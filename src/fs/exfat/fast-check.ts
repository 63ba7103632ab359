import { ATTRIBUTE } from "../common/attributes.js";
import { type FastCheckLoop, FastFolderCheck } from "../common/fast-folder-check.js";
import type { PlainFolder } from "../common/folder-format.js";
import { DOT, FORBIDDEN_IN_NAMES } from "../common/names.js";
import { SLOT_BYTES } from "../common/slots.js";
import {
  ALL_FLAGS,
  ALLOCATION,
  FILE,
  FIRST_NAME_SLOT,
  LETTERS_PER_SLOT,
  NAME,
  PRIMARY,
  STREAM,
  TYPE,
  TYPE_BIT,
} from "./entry-layout.js";
import { BINARY } from "./fast-check.generated.js";

/** A camera's names fit one slot. */
const SET_SLOTS = FIRST_NAME_SLOT + 1;
const STREAM_AT = SLOT_BYTES;
const NAME_AT = FIRST_NAME_SLOT * SLOT_BYTES;

const LOOP: FastCheckLoop = {
  binary: BINARY,
  forbidden: FORBIDDEN_IN_NAMES,
  constants: {
    forbiddenEnd: FORBIDDEN_IN_NAMES.length,
    setBytes: SET_SLOTS * SLOT_BYTES,
    inUse: TYPE_BIT.inUse,
    fileType: TYPE.file,
    streamType: TYPE.stream,
    nameType: TYPE.name,
    secondaries: SET_SLOTS - 1,
    folderBit: ATTRIBUTE.folder,
    chainedFlags: ALLOCATION.possible,
    contiguousFlags: ALL_FLAGS,
    maxLetters: LETTERS_PER_SLOT,
    dot: DOT,
    secondariesAt: PRIMARY.secondaries.offset,
    checksumAt: PRIMARY.checksum.offset,
    attributesAt: FILE.attributes.offset,
    streamAt: STREAM_AT,
    flagsAt: STREAM_AT + STREAM.flags.offset,
    nameLengthAt: STREAM_AT + STREAM.nameLength.offset,
    nameHashAt: STREAM_AT + STREAM.nameHash.offset,
    validSizeAt: STREAM_AT + STREAM.validSize.offset,
    firstAt: STREAM_AT + STREAM.first.offset,
    sizeAt: STREAM_AT + STREAM.size.offset,
    nameAt: NAME_AT,
    lettersAt: NAME_AT + NAME.letters.offset,
  },
};

const getFastFolderCheck = FastFolderCheck.onDemand(LOOP);

/** See `FolderFormat.fastCheck`. */
export function fastCheckFolder(bytes: Uint8Array, capitals: Uint16Array): PlainFolder | null {
  const fastCheck = getFastFolderCheck();
  fastCheck?.useCapitals(capitals);
  return fastCheck?.fastCheck(bytes) ?? null;
}
