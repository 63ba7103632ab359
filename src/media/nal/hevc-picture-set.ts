import type { BitReader } from "../bit-reader.js";
import { MAX_ID, skipScalingLists } from "./hevc-sequence.js";
import { BASE_QUANTISER, type PictureSet } from "./syntax.js";

/** Across, then down. */
export interface Tiles {
  readonly counts: readonly number[];
  /** The first tile's blocks, unless the picture is shared out evenly. */
  readonly firstSides: readonly (number | null)[];
}

/** What it takes to walk an intra slice. */
interface IntraTools {
  readonly mayHideSign: boolean;
  readonly quantiser: number;
  readonly maySkipTransform: boolean;
  /** Null if blocks cannot change the quantiser. */
  readonly quantiserDepth: number | null;
  readonly hasChromaOffsets: boolean;
  readonly mayBeLossless: boolean;
  readonly hasParallelRows: boolean;
  readonly filtersAcrossSlices: boolean;
  readonly mayOverrideDeblocking: boolean;
  readonly deblocks: boolean;
  readonly tiles: Tiles | null;
  /** False if it has extensions. */
  readonly isPlain: boolean;
}

export interface HevcPictureSet extends PictureSet {
  readonly hasDependentSlices: boolean;
  readonly hasOutputFlag: boolean;
  readonly extraHeaderBits: number;
  readonly tools: IntraTools;
}

/** H.265, 7.3.2.3. */
export function readHevcPictureSet(bits: BitReader): HevcPictureSet | null {
  const set = {
    id: bits.code(),
    sequenceId: bits.code(),
    hasDependentSlices: bits.flag(),
    hasOutputFlag: bits.flag(),
    extraHeaderBits: bits.read(3),
  };
  if (bits.overran || set.id > MAX_ID.picture || set.sequenceId > MAX_ID.sequence) return null;
  return { ...set, tools: readTools(bits) };
}

function readTiles(bits: BitReader): Tiles {
  const counts = [bits.code() + 1, bits.code() + 1];
  const isEven = bits.flag();
  const firstSides = counts.map((count) => {
    if (isEven || count === 1) return null;
    const side = bits.code() + 1;
    bits.skipCodes(count - 2);
    return side;
  });
  bits.skip(1); // filtering across tiles
  return { counts, firstSides };
}

function readTools(bits: BitReader): IntraTools {
  const mayHideSign = bits.flag();
  bits.skip(1); // how predicted slices start their contexts
  bits.skipCodes(2); // references in each list
  const quantiser = BASE_QUANTISER + bits.signedCode();
  bits.skip(1); // constrained intra prediction
  const maySkipTransform = bits.flag();
  const quantiserDepth = bits.flag() ? bits.code() : null;
  bits.skipCodes(2); // the quantisers of colour
  const hasChromaOffsets = bits.flag();
  bits.skip(2); // weighted prediction
  const mayBeLossless = bits.flag();
  const hasTiles = bits.flag();
  const hasParallelRows = bits.flag();
  const tiles = hasTiles ? readTiles(bits) : null;
  const filtersAcrossSlices = bits.flag();
  const controlsDeblocking = bits.flag();
  const mayOverrideDeblocking = controlsDeblocking && bits.flag();
  const deblocks = !(controlsDeblocking && bits.flag());
  if (controlsDeblocking && deblocks) bits.skipCodes(2);
  if (bits.flag()) skipScalingLists(bits);
  bits.skip(1); // changes to the reference lists
  bits.skipCodes(1); // the merge level
  const hasExtensions = bits.read(2) !== 0;
  return {
    mayHideSign,
    quantiser,
    maySkipTransform,
    quantiserDepth,
    hasChromaOffsets,
    mayBeLossless,
    hasParallelRows,
    filtersAcrossSlices,
    mayOverrideDeblocking,
    deblocks,
    tiles,
    isPlain: !hasExtensions,
  };
}
