import { BYTE_BITS } from "../../base/bytes.js";
import type { BitReader } from "../bit-reader.js";
import {
  CHROMA,
  COUNTER_BITS,
  type FrameRate,
  isPlausible,
  MAX_SIDE_PIXELS,
  type PictureSize,
  readCrop,
  readFrameRate,
  type Sequence,
  skipDisplayHints,
} from "./syntax.js";

export interface HevcSequence extends Sequence {
  readonly hasSampleOffsets: boolean;
  readonly blocks: BlockSizes;
}

/** Sides are given as logarithms. */
interface BlockSizes {
  readonly coded: PictureSize;
  readonly treeLog2: number;
  readonly leastLog2: number;
  readonly leastTransformLog2: number;
  readonly mostTransformLog2: number;
  readonly transformDepth: number;
  /** False if blocks may be uncompressed, or the profile has the range extensions' tools. */
  readonly isPlain: boolean;
}

export const MAX_ID = { sequence: 15, picture: 63 } as const;
const PROFILE_BITS = 88;
const PROFILE_MASK = 0x1f;
const RANGE_PROFILE = 4;
/** Where `general_max_422chroma_constraint_flag` is among a profile's bits. */
const HALF_CHROMA_FLAG = 47;
const TRANSFORM_LOG2 = { least: 2, most: 5 };
const LEVEL_BITS = 8;
const MAX_SUB_LAYERS = 8;
const LEAST_BLOCK_LOG2 = 3;
const MAX_TREE_LOG2 = 6;
const MAX_REFERENCE_SETS = 64;
const MAX_REFERENCES = 16;

/** H.265, 7.3.2.2. */
export function readHevcSequence(bits: BitReader): HevcSequence | null {
  bits.skip(4); // the video parameter set's id
  const subLayers = bits.read(3);
  bits.skip(1); // temporal nesting
  const hasPlainProfile = readIsPlainProfile(bits);
  skipLayerProfiles(bits, subLayers);
  const id = bits.code();
  const chromaFormat = bits.code();
  const hasColourPlanes = chromaFormat === CHROMA.full && bits.flag();
  const coded = { width: bits.code(), height: bits.code() };
  const size = readCrop(bits, coded, chromaFormat);
  const lumaBits = bits.code() + BYTE_BITS;
  const chromaBits = bits.code() + BYTE_BITS;
  const orderBits = bits.code() + COUNTER_BITS.least;
  bits.skipCodes(3 * (bits.flag() ? subLayers + 1 : 1)); // buffering
  const leastLog2 = LEAST_BLOCK_LOG2 + bits.code();
  const treeLog2 = leastLog2 + bits.code();
  const leastTransformLog2 = TRANSFORM_LOG2.least + bits.code();
  const mostTransformLog2 = leastTransformLog2 + bits.code();
  bits.skipCodes(1); // the depth of transforms in predicted blocks
  const transformDepth = bits.code();
  if (bits.flag() && bits.flag()) skipScalingLists(bits);
  bits.skip(1); // asymmetric partitions
  const hasSampleOffsets = bits.flag();
  const isPlain = bits.peek(1) === 0 && hasPlainProfile;
  if (bits.overran || id > MAX_ID.sequence || treeLog2 > MAX_TREE_LOG2) return null;
  if (
    mostTransformLog2 > TRANSFORM_LOG2.most ||
    Math.max(coded.width, coded.height) > MAX_SIDE_PIXELS
  )
    return null;

  const sequence = {
    id,
    ...size,
    columns: Math.ceil(coded.width / 2 ** treeLog2),
    rows: Math.ceil(coded.height / 2 ** treeLog2),
    counterBits: orderBits,
    orderBits,
    hasFields: false,
    hasColourPlanes,
    chromaFormat,
    lumaBits,
    chromaBits,
    hasSampleOffsets,
    blocks: {
      coded,
      treeLog2,
      leastLog2,
      leastTransformLog2,
      mostTransformLog2,
      transformDepth,
      isPlain,
    },
    frameRate: readTiming(bits, orderBits),
  };
  return isPlausible(sequence) ? sequence : null;
}

/** Of the range extensions' profiles, those up to 4:2:2 in colour have none of their tools. */
function readIsPlainProfile(bits: BitReader): boolean {
  const profile = bits.read(BYTE_BITS) & PROFILE_MASK;
  bits.skip(HALF_CHROMA_FLAG - BYTE_BITS);
  const isAtMostHalfChroma = bits.flag();
  bits.skip(PROFILE_BITS - HALF_CHROMA_FLAG - 1 + LEVEL_BITS);
  return profile < RANGE_PROFILE || (profile === RANGE_PROFILE && isAtMostHalfChroma);
}

function skipLayerProfiles(bits: BitReader, subLayers: number): void {
  if (subLayers === 0) return;
  let later = 0;
  for (let layer = 0; layer < subLayers; layer++) {
    later += bits.read(1) * PROFILE_BITS + bits.read(1) * LEVEL_BITS;
  }
  bits.skip(2 * (MAX_SUB_LAYERS - subLayers) + later);
}

/** For each size of block: how many lists it has, and how many values each list has. */
const SCALING_LISTS = [
  [6, 16],
  [6, 64],
  [6, 65],
  [2, 65],
];

export function skipScalingLists(bits: BitReader): void {
  for (const [lists, values] of SCALING_LISTS) {
    for (let list = 0; list < lists; list++) bits.skipCodes(bits.flag() ? values : 1);
  }
}

/** The frame rate comes last, so all before it has to be stepped over. */
function readTiming(bits: BitReader, orderBits: number): FrameRate | null {
  if (bits.flag()) {
    bits.skip(BYTE_BITS); // the depths and sizes of uncompressed blocks
    bits.skipCodes(2);
    bits.skip(1);
  }
  if (!skipReferenceSets(bits)) return null;
  if (bits.flag()) bits.skip(Math.min(bits.code(), MAX_REFERENCE_SETS) * (orderBits + 1));
  bits.skip(2); // temporal motion prediction, strong smoothing
  if (!bits.flag()) return null;
  skipDisplayHints(bits);
  bits.skip(3); // neutral chroma, and two flags on fields
  if (bits.flag()) bits.skipCodes(4); // the default window
  return readFrameRate(bits, 1);
}

function skipReferenceSets(bits: BitReader): boolean {
  const count = bits.code();
  let references = 0;
  for (let set = 0; set < count; set++) {
    const isPredicted = set > 0 && bits.flag();
    const entries = isPredicted ? references + 1 : bits.code() + bits.code();
    if (count > MAX_REFERENCE_SETS || entries > MAX_REFERENCES + 1) return false;
    if (isPredicted) {
      bits.skip(1); // the sign of the step that follows
      bits.skipCodes(1);
    }
    references = 0;
    for (let entry = 0; entry < entries; entry++) {
      if (!isPredicted) bits.skipCodes(1);
      const isUsed = bits.flag();
      if (!isPredicted || isUsed || bits.flag()) references++;
    }
  }
  return true;
}
