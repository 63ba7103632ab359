import type { BitReader } from "../bit-reader.js";
import type { HevcPictureSet } from "./hevc-picture-set.js";
import { type HevcSequence, MAX_ID } from "./hevc-sequence.js";
import { COUNTER_FIELD_BITS, type Sets, type Slice } from "./syntax.js";
import { temporalIdOf, typeOf } from "./units.js";

export type HevcSets = Sets<HevcSequence, HevcPictureSet>;

const SLICE_TYPES = ["bidirectional", "predicted", "intra"] as const;
const UNIT = { firstLeading: 6, lastLeading: 9, firstKey: 16, clean: 21 };
const IDR_UNITS = [19, 20];

/** H.265, 7.3.6.1, up to the picture order count. */
export function readHevcSlice(header: Uint8Array, bits: BitReader, sets: HevcSets): Slice | null {
  const unit = typeOf("hevc", header[0]);
  const isKey = unit >= UNIT.firstKey;
  const isFirst = bits.flag();
  if (isKey) bits.skip(1); // whether earlier pictures are dropped
  const pictureSet = bits.code();
  const picture = sets.pictures.get(pictureSet);
  const sequence = sets.sequences.get(picture?.sequenceId ?? -1) ?? null;
  const hasSets = sets.pictures.size > 0 && sets.sequences.size > 0;
  if (pictureSet > MAX_ID.picture || (hasSets && !sequence)) return null;

  let type: Slice["type"] | undefined = "intra";
  let address = 0;
  let counter: number | null = null;
  if (isFirst) {
    bits.skip(picture?.extraHeaderBits ?? 0);
    type = SLICE_TYPES[bits.code()];
    if (picture?.hasOutputFlag) bits.skip(1);
    if (sequence?.hasColourPlanes) bits.skip(2);
    counter = IDR_UNITS.includes(unit) ? 0 : bits.peek(COUNTER_FIELD_BITS);
  } else {
    address = sequence ? readAddress(bits, sequence, picture?.hasDependentSlices) : Infinity;
  }
  if (!type || (isKey && type !== "intra") || (!isFirst && address === 0)) return null;

  const isBeforeKey = unit >= UNIT.firstLeading && unit <= UNIT.lastLeading;
  // The even types below the keys are those that no picture of their layer refers to.
  const isReferred = isKey || unit % 2 === 1;
  const hasOrder = sequence && counter !== null;
  return {
    address,
    pictureSet,
    type,
    restarts: isKey && unit !== UNIT.clean,
    isKey,
    isAnchor: isReferred && !isBeforeKey && temporalIdOf(header[1]) === 0,
    counter,
    sequence,
    order: hasOrder ? (counter ?? 0) >> (COUNTER_FIELD_BITS - sequence.orderBits) : null,
    field: null,
    shape: (SLICE_TYPES.indexOf(type) << 24) | (pictureSet << 16) | (header[1] << 8) | header[0],
  };
}

/** 0 if it is past the picture's last block. */
function readAddress(bits: BitReader, sequence: HevcSequence, mayDepend = false): number {
  if (mayDepend) bits.skip(1);
  const blocks = sequence.columns * sequence.rows;
  const address = bits.read(Math.ceil(Math.log2(blocks)));
  return address < blocks ? address : 0;
}
