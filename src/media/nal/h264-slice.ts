import { BYTE_MASK } from "../../base/bytes.js";
import type { BitReader } from "../bit-reader.js";
import type { H264PictureSet, H264Sequence } from "./h264-sets.js";
import { COUNTER_FIELD_BITS, type Sets, type Slice } from "./syntax.js";
import { H264_TYPE, typeOf } from "./units.js";

export type H264Sets = Sets<H264Sequence, H264PictureSet>;

/** Types 5 to 9 repeat these. The switching types, 3 and 4, are in no camera's stream. */
const SLICE_TYPES = ["predicted", "bidirectional", "intra"] as const;
const TYPE_PERIOD = 5;
export const REFERENCE_MASK = 0x60;
const MAX_MACROBLOCKS = 139_264;

/** H.264, 7.3.3, up to the picture order count. */
export function readH264Slice(header: number, bits: BitReader, sets: H264Sets): Slice | null {
  const address = bits.code();
  const typeCode = bits.code();
  const pictureSet = bits.code();
  const type = typeCode < 2 * TYPE_PERIOD ? SLICE_TYPES[typeCode % TYPE_PERIOD] : undefined;
  const restarts = typeOf("h264", header) === H264_TYPE.key;
  const isAnchor = (header & REFERENCE_MASK) !== 0;
  if (!type || pictureSet > BYTE_MASK || (restarts && !(isAnchor && type === "intra"))) return null;

  const sequence = sets.sequences.get(sets.pictures.get(pictureSet)?.sequenceId ?? -1) ?? null;
  if (!sequence && sets.pictures.size > 0 && sets.sequences.size > 0) return null;
  if (address >= (sequence ? sequence.columns * sequence.rows : MAX_MACROBLOCKS)) return null;
  if (sequence?.hasColourPlanes) bits.skip(2);
  const counter = bits.peek(COUNTER_FIELD_BITS);

  let field: Slice["field"] = null;
  let order: number | null = null;
  if (sequence) {
    bits.skip(sequence.counterBits);
    if (sequence.hasFields && bits.flag()) field = bits.flag() ? "bottom" : "top";
    if (restarts) bits.skipCodes(1); // the key frame's id
    if (sequence.orderBits > 0) order = bits.read(sequence.orderBits);
  }
  return {
    address,
    pictureSet,
    type,
    restarts,
    isKey: restarts,
    isAnchor,
    counter,
    sequence,
    order,
    field,
    shape: (pictureSet << 16) | (typeCode << 8) | header,
  };
}

const RECOVERY_POINT = 6;

/** Whether an SEI unit's payload says that decoding can start at this picture. */
export function hasRecoveryPoint(payload: Uint8Array): boolean {
  let at = 0;
  const readNumber = (): number => {
    let value = 0;
    while (payload[at] === BYTE_MASK) value += payload[at++];
    return value + payload[at++];
  };
  while (at < payload.length - 1) {
    if (readNumber() === RECOVERY_POINT) return true;
    const size = readNumber();
    at += size;
  }
  return false;
}
