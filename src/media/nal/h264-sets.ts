import { BYTE_BITS } from "../../base/bytes.js";
import type { BitReader } from "../bit-reader.js";
import {
  BASE_QUANTISER,
  CHROMA,
  COUNTER_BITS,
  isPlausible,
  type PictureSet,
  readCrop,
  readFrameRate,
  type Sequence,
  skipDisplayHints,
} from "./syntax.js";

export interface H264Sequence extends Sequence {
  readonly orderType: number;
  readonly hasOrderDeltas: boolean;
  /** Whether a frame's macroblocks come in pairs, each coded as a frame or as fields. */
  readonly hasBlockPairs: boolean;
}

export interface H264PictureSet extends PictureSet {
  readonly usesCabac: boolean;
  readonly hasBottomOrder: boolean;
  /** False if it has slice groups, in which case the fields below mean nothing. */
  readonly isPlain: boolean;
  readonly quantiser: number;
  readonly controlsDeblocking: boolean;
  readonly hasRedundantCount: boolean;
  readonly has8x8Transform: boolean;
}

export const ORDER_TYPE = { explicit: 0, cyclic: 1, asDecoded: 2 } as const;
const MACROBLOCK_SIDE = 16;
const PLAIN_PROFILES = [66, 77, 88];
const MAX_ID = { sequence: 31, picture: 255 };
const FIELDS_PER_FRAME = 2;
const SCALING = { smallLists: 6, smallSize: 16, largeSize: 64, first: 8, range: 256 };

/** H.264, 7.3.2.1.1. */
export function readH264Sequence(bits: BitReader): H264Sequence | null {
  const profile = bits.read(BYTE_BITS);
  bits.skip(2 * BYTE_BITS); // constraints and level
  const id = bits.code();
  const colour = PLAIN_PROFILES.includes(profile) ? PLAIN_COLOUR : readColour(bits);
  const counterBits = bits.code() + COUNTER_BITS.least;
  const orderType = bits.code();
  const orderBits = orderType === ORDER_TYPE.explicit ? bits.code() + COUNTER_BITS.least : 0;
  const hasOrderDeltas = orderType === ORDER_TYPE.cyclic && !bits.flag();
  if (orderType === ORDER_TYPE.cyclic) {
    bits.skipCodes(2);
    bits.skipCodes(bits.code());
  }
  bits.skipCodes(1); // reference frames
  bits.skip(1); // gaps in frame numbers

  const columns = bits.code() + 1;
  const rowsPerPicture = bits.code() + 1;
  const hasFields = !bits.flag();
  const hasBlockPairs = hasFields && bits.flag();
  bits.skip(1); // 8x8 inference
  const fieldsPerFrame = hasFields ? FIELDS_PER_FRAME : 1;
  const rows = rowsPerPicture * fieldsPerFrame;
  const coded = { width: columns * MACROBLOCK_SIDE, height: rows * MACROBLOCK_SIDE };
  const size = readCrop(bits, coded, colour.chromaFormat, fieldsPerFrame);
  const hasHints = bits.flag();
  if (bits.overran || id > MAX_ID.sequence || orderType > ORDER_TYPE.asDecoded) return null;

  if (hasHints) skipDisplayHints(bits);
  const frameRate = hasHints ? readFrameRate(bits, FIELDS_PER_FRAME) : null;
  const order = { counterBits, orderBits, orderType, hasOrderDeltas };
  const sequence = {
    id,
    ...size,
    ...colour,
    ...order,
    columns,
    rows,
    hasFields,
    hasBlockPairs,
    frameRate,
  };
  return isPlausible(sequence) ? sequence : null;
}

type Colour = Pick<Sequence, "chromaFormat" | "hasColourPlanes" | "lumaBits" | "chromaBits">;

const PLAIN_COLOUR: Colour = {
  chromaFormat: CHROMA.quarter,
  hasColourPlanes: false,
  lumaBits: BYTE_BITS,
  chromaBits: BYTE_BITS,
};

function readColour(bits: BitReader): Colour {
  const chromaFormat = bits.code();
  const hasColourPlanes = chromaFormat === CHROMA.full && bits.flag();
  const lumaBits = bits.code() + BYTE_BITS;
  const chromaBits = bits.code() + BYTE_BITS;
  bits.skip(1); // lossless coding
  if (bits.flag()) skipScalingLists(bits, chromaFormat === CHROMA.full ? 12 : 8);
  return { chromaFormat, hasColourPlanes, lumaBits, chromaBits };
}

function skipScalingLists(bits: BitReader, count: number): void {
  for (let list = 0; list < count; list++) {
    if (!bits.flag()) continue;
    const size = list < SCALING.smallLists ? SCALING.smallSize : SCALING.largeSize;
    // A scale of 0 ends the list early.
    let scale = SCALING.first;
    for (let index = 0; index < size && scale !== 0; index++) {
      scale = (scale + bits.signedCode() + SCALING.range) % SCALING.range;
    }
  }
}

/** H.264, 7.3.2.2. */
export function readH264PictureSet(bits: BitReader): H264PictureSet | null {
  const id = bits.code();
  const sequenceId = bits.code();
  const usesCabac = bits.flag();
  const hasBottomOrder = bits.flag();
  const isPlain = bits.code() === 0;
  if (bits.overran || id > MAX_ID.picture || sequenceId > MAX_ID.sequence) return null;
  bits.skipCodes(2); // references in each list
  bits.skip(3); // weighted prediction
  const quantiser = BASE_QUANTISER + bits.signedCode();
  bits.skipCodes(2); // other quantisers
  const controlsDeblocking = bits.flag();
  bits.skip(1); // constrained intra prediction
  const hasRedundantCount = bits.flag();
  // Without the High profile's fields, only a stop bit and zeros are left.
  const has8x8Transform = bits.flag() && bits.peek(2 * BYTE_BITS) !== 0;
  const tools = { quantiser, controlsDeblocking, hasRedundantCount, has8x8Transform };
  return { id, sequenceId, usesCabac, hasBottomOrder, isPlain, ...tools };
}
