import type { BitReader } from "../../bit-reader.js";
import { Cabac, expect, firstContext } from "./cabac.js";
import { H264_CONTEXTS, LAST_8X8, SIGNIFICANT_8X8 } from "./cabac-tables.js";
import {
  ALL_LUMA,
  BLOCK,
  CHROMA_PATTERN_SHIFT,
  type Entropy,
  MAX_QUANTISER_CODE,
  type Macroblock,
  type Neighbours,
  newMacroblock,
} from "./h264-entropy.js";

/** Where each field's contexts start (H.264, table 9-34). */
const CONTEXT = {
  type: 3,
  typeLuma: 6,
  typeChroma: 7,
  typeMode: 9,
  quantiser: 60,
  chromaMode: 64,
  chromaModeRest: 67,
  usesPredictedMode: 68,
  mode: 69,
  lumaPattern: 73,
  chromaPattern: 77,
  chromaPatternRest: 81,
  transform: 399,
  count: 436,
};
/** The same for a block's fields, by its category. */
const CODED = [85, 89, 93, 97, 101];
const SIGNIFICANT = [105, 120, 134, 149, 152, 402];
const LAST = [166, 181, 195, 210, 213, 417];
const LEVEL = [227, 237, 247, 257, 266, 426];
const LEVEL_REST = { context: 5, most: 13 };

function countOf<T>(
  [left, above]: Neighbours<T>,
  test: (one: T) => boolean,
  aboveWeight = 1,
): number {
  return (
    (left !== undefined && test(left) ? 1 : 0) +
    (above !== undefined && test(above) ? aboveWeight : 0)
  );
}

export class CabacEntropy implements Entropy {
  readonly codes8x8Whole = true;
  private readonly cabac: Cabac;
  private hadQuantiserStep = false;

  constructor(bits: BitReader, quantiser: number) {
    const contexts = new Uint8Array(CONTEXT.count);
    for (const [first, pairs] of H264_CONTEXTS) {
      for (let at = 0; at < pairs.length; at += 2) {
        contexts[first + at / 2] = firstContext(pairs[at], pairs[at + 1], quantiser);
      }
    }
    this.cabac = new Cabac(bits, contexts);
  }

  type(around: Neighbours<Macroblock>): Macroblock {
    const { cabac } = this;
    if (!cabac.bin(CONTEXT.type + countOf(around, ({ kind }) => kind !== "blocks")))
      return newMacroblock("blocks");
    if (cabac.ends()) return newMacroblock("uncompressed");
    const luma = cabac.bin(CONTEXT.typeLuma) * ALL_LUMA;
    const chroma = cabac.bin(CONTEXT.typeChroma) && 1 + cabac.bin(CONTEXT.typeChroma + 1);
    cabac.bin(CONTEXT.typeMode);
    cabac.bin(CONTEXT.typeMode + 1);
    return newMacroblock("whole", luma | (chroma << CHROMA_PATTERN_SHIFT));
  }

  skipUncompressed(bitCount: number): void {
    this.cabac.bits.align();
    this.cabac.bits.skip(bitCount);
    this.cabac.start();
  }

  has8x8Transform(around: Neighbours<Macroblock>): boolean {
    return this.cabac.bin(CONTEXT.transform + countOf(around, (one) => one.has8x8Transform)) === 1;
  }

  skipPredictionMode(): void {
    if (this.cabac.bin(CONTEXT.usesPredictedMode)) return;
    for (let bit = 0; bit < 3; bit++) this.cabac.bin(CONTEXT.mode);
  }

  chromaMode(around: Neighbours<Macroblock>): number {
    const first = this.cabac.bin(CONTEXT.chromaMode + countOf(around, (one) => one.hasChromaMode));
    return first && 1 + this.cabac.unary(CONTEXT.chromaModeRest, 2);
  }

  pattern(around: Neighbours<Macroblock>): number {
    const { cabac } = this;
    const [left, above] = around.map((one) => one?.pattern ?? ALL_LUMA);
    let luma = 0;
    for (let block = 0; block < 4; block++) {
      // The four blocks are two by two, so each neighbour is in this macroblock or the next.
      const leftBit = ((block & 1 ? luma : left) >> (block ^ 1)) & 1;
      const aboveBit = ((block & 2 ? luma : above) >> (block ^ 2)) & 1;
      luma |= cabac.bin(CONTEXT.lumaPattern + (1 - leftBit) + 2 * (1 - aboveBit)) << block;
    }
    const withChroma = (least: number): number =>
      countOf(around, ({ pattern }) => pattern >> CHROMA_PATTERN_SHIFT >= least, 2);
    const chroma =
      cabac.bin(CONTEXT.chromaPattern + withChroma(1)) &&
      1 + cabac.bin(CONTEXT.chromaPatternRest + withChroma(2));
    return luma | (chroma << CHROMA_PATTERN_SHIFT);
  }

  skipQuantiserStep(isPresent: boolean): void {
    const { cabac } = this;
    this.hadQuantiserStep =
      isPresent && cabac.bin(CONTEXT.quantiser + Number(this.hadQuantiserStep)) === 1;
    if (this.hadQuantiserStep && cabac.bin(CONTEXT.quantiser + 2)) {
      expect(cabac.unary(CONTEXT.quantiser + 3, MAX_QUANTISER_CODE) < MAX_QUANTISER_CODE);
    }
  }

  block(category: number, size: number, around: Neighbours<number>): number {
    const { cabac } = this;
    const isLarge = category === BLOCK.luma8x8;
    const [left = 1, above = 1] = around;
    if (!isLarge && !cabac.bin(CODED[category] + Math.sign(left) + 2 * Math.sign(above))) return 0;

    let count = 1;
    for (let index = 0; index < size - 1; index++) {
      const place =
        category === BLOCK.chromaDc ? Math.min(Math.floor((4 * index) / size), 2) : index;
      if (!cabac.bin(SIGNIFICANT[category] + (isLarge ? SIGNIFICANT_8X8[index] : place))) continue;
      if (cabac.bin(LAST[category] + (isLarge ? LAST_8X8[index] : place))) break;
      count++;
    }
    this.skipLevels(category, count);
    return count;
  }

  private skipLevels(category: number, count: number): void {
    const { cabac } = this;
    const mostLarger = category === BLOCK.chromaDc ? 3 : 4;
    let larger = 0;
    for (let done = 0; done < count; done++) {
      if (cabac.bin(LEVEL[category] + (larger > 0 ? 0 : Math.min(4, 1 + done)))) {
        const context = LEVEL[category] + LEVEL_REST.context + Math.min(mostLarger, larger++);
        if (cabac.unary(context, LEVEL_REST.most) === LEVEL_REST.most) cabac.bypassCode();
      }
      cabac.bypass(); // the sign
    }
  }

  endsSlice(): boolean {
    return this.cabac.ends();
  }
}
