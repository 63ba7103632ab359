import { BYTE_BITS } from "../../base/bytes.js";
import { BitReader } from "../bit-reader.js";
import { expect, SliceError } from "../nal/intra/cabac.js";
import { type PrefixCode, readCode } from "../prefix-code.js";
import type { Picture, Sequence } from "./headers.js";
import {
  CHROMA_DC_SIZES,
  CODED_BLOCKS,
  COEFFICIENTS,
  END_OF_BLOCK,
  INCREMENT_ESCAPE,
  INCREMENTS,
  INTRA_COEFFICIENTS,
  LUMA_DC_SIZES,
  MACROBLOCK,
  MACROBLOCK_TYPES,
} from "./tables.js";

const BITS = { quantiser: 5, motionType: 2, firstCoefficient: 2 };
const MOTION = { field: 1, frame: 2, dualPrime: 3 };
const NO_MOTION = 1;
const LUMA_BLOCKS = 4;
/** Each further block of 4:2:2 or 4:4:4 has a bit of its own after the pattern. */
const PATTERN_BLOCKS = 6;

/** The bytes that a slice takes to reach the end of its row, or null if its codes do not. */
export function bytesToEndOfRow(
  slice: Uint8Array,
  sequence: Sequence,
  picture: Picture,
): number | null {
  const bits = new BitReader(slice);
  try {
    new SliceWalker(bits, sequence, picture).skipRow();
    return bits.overran ? null : Math.ceil(bits.position / BYTE_BITS);
  } catch (error) {
    if (error instanceof SliceError) return null;
    throw error;
  }
}

/** Steps over the codes of a frame picture's slice (H.262, 6.2.4 to 6.2.6). */
class SliceWalker {
  constructor(
    private readonly bits: BitReader,
    private readonly sequence: Sequence,
    private readonly picture: Picture,
  ) {}

  skipRow(): void {
    const { bits, sequence } = this;
    bits.skip(BITS.quantiser);
    while (bits.flag()) bits.skip(BYTE_BITS);
    let column = 0;
    while (column < sequence.columns) {
      while (bits.peek(INCREMENT_ESCAPE.bits) === INCREMENT_ESCAPE.code) {
        bits.skip(INCREMENT_ESCAPE.bits);
        column += INCREMENT_ESCAPE.adds;
      }
      column += this.read(INCREMENTS);
      this.skipMacroblock();
    }
    expect(column === sequence.columns);
  }

  private read(table: PrefixCode<number> | undefined): number {
    const value = table && readCode(this.bits, table);
    expect(value !== undefined);
    return value;
  }

  private skipMacroblock(): void {
    const { bits, picture } = this;
    const type = this.read(MACROBLOCK_TYPES[picture.type - 1]);
    const has = (flags: number): boolean => (type & flags) !== 0;
    const choosesMotion = !picture.predictsByFrame && has(MACROBLOCK.forward | MACROBLOCK.backward);
    const motion = choosesMotion ? bits.read(BITS.motionType) : MOTION.frame;
    const choosesTransform = !picture.predictsByFrame && has(MACROBLOCK.intra | MACROBLOCK.pattern);
    if (choosesTransform) bits.skip(1);
    if (has(MACROBLOCK.quantiser)) bits.skip(BITS.quantiser);

    const [forward, backward] = picture.ranges;
    const conceals = has(MACROBLOCK.intra) && picture.hasConcealment;
    if (has(MACROBLOCK.forward) || conceals) this.skipVectors(motion, forward);
    if (has(MACROBLOCK.backward)) this.skipVectors(motion, backward);
    if (conceals) expect(bits.flag());

    if (has(MACROBLOCK.intra)) this.skipIntraBlocks();
    else if (has(MACROBLOCK.pattern)) this.skipPredictedBlocks();
  }

  private skipVectors(motion: number, ranges: readonly number[]): void {
    const { bits } = this;
    const isByField = motion === MOTION.field;
    for (let vector = 0; vector < (isByField ? 2 : 1); vector++) {
      if (isByField) bits.skip(1); // the field that it refers to
      for (const range of ranges) {
        if (this.read(INCREMENTS) !== NO_MOTION) bits.skip(range - 1);
        if (motion === MOTION.dualPrime && bits.flag()) bits.skip(1);
      }
    }
  }

  private skipIntraBlocks(): void {
    const table = this.picture.usesIntraTable ? INTRA_COEFFICIENTS : COEFFICIENTS;
    for (let block = 0; block < this.sequence.blocks; block++) {
      this.bits.skip(this.read(block < LUMA_BLOCKS ? LUMA_DC_SIZES : CHROMA_DC_SIZES));
      this.skipCoefficients(table);
    }
  }

  private skipPredictedBlocks(): void {
    const { bits } = this;
    let blocks = this.read(CODED_BLOCKS);
    for (let block = PATTERN_BLOCKS; block < this.sequence.blocks; block++) blocks += bits.read(1);
    for (; blocks > 0; blocks--) {
      // A coded block cannot end at once, so its first coefficient has a shorter code.
      if (bits.peek(1) === 1) bits.skip(BITS.firstCoefficient);
      this.skipCoefficients(COEFFICIENTS);
    }
  }

  private skipCoefficients(table: PrefixCode<number>): void {
    for (let rest = this.read(table); rest !== END_OF_BLOCK; rest = this.read(table)) {
      this.bits.skip(rest);
    }
  }
}
