import type { BitReader } from "../../bit-reader.js";
import { type H264PictureSet, type H264Sequence, ORDER_TYPE } from "../h264-sets.js";
import { CHROMA, type Slice } from "../syntax.js";
import { expect } from "./cabac.js";
import { Grid } from "./grid.js";
import { CabacEntropy } from "./h264-cabac.js";
import { CavlcEntropy } from "./h264-cavlc.js";
import {
  ALL_LUMA,
  BLOCK,
  CHROMA_PATTERN_SHIFT,
  type Entropy,
  type Macroblock,
  type Neighbours,
} from "./h264-entropy.js";

const BLOCK_SIZE = 16;
const LUMA_SAMPLES = 256;
const CHROMA_CODED = { dc: 1, all: 2 };
/** How many arguments each operation on the reference pictures has. */
const MARKING_ARGUMENTS = [0, 1, 1, 2, 1, 0, 1];
const NO_DEBLOCKING = 1;

/**
 * Walks the first slice of an intra picture, and returns its number of macroblocks. Null for the
 * kinds that are not read here. `bits` stands after the picture order count.
 */
export function countMacroblocks(
  bits: BitReader,
  stopBit: number,
  slice: Slice,
  set: H264PictureSet,
): number | null {
  const sequence = slice.sequence as H264Sequence;
  const { chromaFormat, columns, rows } = sequence;
  const hasUsualChroma =
    chromaFormat === CHROMA.quarter || (chromaFormat === CHROMA.half && set.usesCabac);
  if (!set.isPlain || !hasUsualChroma || sequence.hasBlockPairs || slice.field) return null;

  const quantiser = readRestOfHeader(bits, slice, sequence, set);
  const entropy = set.usesCabac
    ? new CabacEntropy(bits, quantiser)
    : new CavlcEntropy(bits, stopBit);
  const walker = new MacroblockWalker(entropy, sequence, set.has8x8Transform);
  for (let address = 0; ; ) {
    expect(address < columns * rows && !bits.overran);
    walker.skip(address % columns, Math.floor(address / columns));
    address++;
    if (entropy.endsSlice()) return address;
  }
}

/** Returns the quantiser. */
function readRestOfHeader(
  bits: BitReader,
  slice: Slice,
  sequence: H264Sequence,
  set: H264PictureSet,
): number {
  const hasOrder = sequence.orderType === ORDER_TYPE.explicit || sequence.hasOrderDeltas;
  bits.skipCodes(Number(sequence.hasOrderDeltas) + Number(hasOrder && set.hasBottomOrder));
  if (set.hasRedundantCount) bits.skipCodes(1);
  if (slice.restarts) bits.skip(2);
  else if (slice.isAnchor && bits.flag()) {
    for (let operation = bits.code(); operation !== 0; operation = bits.code()) {
      expect(operation < MARKING_ARGUMENTS.length);
      bits.skipCodes(MARKING_ARGUMENTS[operation]);
    }
  }
  const quantiser = set.quantiser + bits.signedCode();
  if (set.controlsDeblocking && bits.code() !== NO_DEBLOCKING) bits.skipCodes(2);
  return quantiser;
}

/** H.264, 7.3.5. The grids hold how many coefficients each block has. */
class MacroblockWalker {
  /** This row up to here, then the row above. */
  private readonly row: Macroblock[] = [];
  private readonly luma: Grid;
  private readonly lumaDc: Grid;
  private readonly chroma: readonly { dc: Grid; ac: Grid }[];
  /** Blocks of colour down a macroblock. There are two across. */
  private readonly chromaRows: number;

  constructor(
    private readonly entropy: Entropy,
    private readonly sequence: H264Sequence,
    private readonly may8x8: boolean,
  ) {
    const { columns, rows, chromaFormat } = sequence;
    this.chromaRows = chromaFormat === CHROMA.half ? 4 : 2;
    this.luma = new Grid(4 * columns, 4 * rows);
    this.lumaDc = new Grid(columns, rows);
    this.chroma = ["blue", "red"].map(() => ({
      dc: new Grid(columns, rows),
      ac: new Grid(2 * columns, this.chromaRows * rows),
    }));
  }

  skip(x: number, y: number): void {
    const { entropy } = this;
    const around: Neighbours<Macroblock> = [this.row[x - 1], this.row[x]];
    const macroblock = entropy.type(around);
    this.row[x] = macroblock;
    if (macroblock.kind === "uncompressed") {
      this.skipUncompressed(macroblock, x, y);
      return;
    }
    if (macroblock.kind === "blocks") {
      macroblock.has8x8Transform = this.may8x8 && entropy.has8x8Transform(around);
      for (let left = macroblock.has8x8Transform ? 4 : 16; left > 0; left--)
        entropy.skipPredictionMode();
    }
    macroblock.hasChromaMode = entropy.chromaMode(around) !== 0;
    if (macroblock.kind === "blocks") macroblock.pattern = entropy.pattern(around);
    entropy.skipQuantiserStep(macroblock.kind === "whole" || macroblock.pattern !== 0);
    this.skipLuma(macroblock, x, y);
    this.skipChroma(macroblock.pattern >> CHROMA_PATTERN_SHIFT, x, y);
  }

  /** To its neighbours, every block of it counts as full. */
  private skipUncompressed(macroblock: Macroblock, x: number, y: number): void {
    const { chromaRows, sequence } = this;
    const chromaSamples = this.chroma.length * 2 * chromaRows * BLOCK_SIZE;
    this.entropy.skipUncompressed(
      LUMA_SAMPLES * sequence.lumaBits + chromaSamples * sequence.chromaBits,
    );
    this.entropy.skipQuantiserStep(false);
    macroblock.pattern = ALL_LUMA | (CHROMA_CODED.all << CHROMA_PATTERN_SHIFT);
    this.lumaDc.fill(BLOCK_SIZE, x, y);
    this.luma.fill(BLOCK_SIZE, 4 * x, 4 * y, 4);
    for (const { dc, ac } of this.chroma) {
      dc.fill(BLOCK_SIZE, x, y);
      ac.fill(BLOCK_SIZE, 2 * x, chromaRows * y, 2, chromaRows);
    }
  }

  private skipLuma({ kind, pattern, has8x8Transform }: Macroblock, x: number, y: number): void {
    const { entropy, luma } = this;
    if (kind === "whole") {
      const around = entropy.codes8x8Whole ? this.lumaDc.around(x, y) : luma.around(4 * x, 4 * y);
      this.lumaDc.fill(entropy.block(BLOCK.lumaDc, BLOCK_SIZE, around), x, y);
    }
    for (let quarter = 0; quarter < 4; quarter++) {
      if (!((pattern >> quarter) & 1)) continue;
      const left = 4 * x + 2 * (quarter & 1);
      const top = 4 * y + (quarter & 2);
      if (has8x8Transform && entropy.codes8x8Whole) {
        luma.fill(
          entropy.block(BLOCK.luma8x8, 4 * BLOCK_SIZE, luma.around(left, top)),
          left,
          top,
          2,
        );
      } else if (kind === "whole") {
        this.skipBlocks(luma, BLOCK.lumaAc, left, top, 2);
      } else {
        this.skipBlocks(luma, BLOCK.luma, left, top, 2);
      }
    }
  }

  private skipChroma(coded: number, x: number, y: number): void {
    const { entropy, chromaRows } = this;
    if (coded < CHROMA_CODED.dc) return;
    for (const { dc } of this.chroma)
      dc.fill(entropy.block(BLOCK.chromaDc, 2 * chromaRows, dc.around(x, y)), x, y);
    if (coded < CHROMA_CODED.all) return;
    for (const { ac } of this.chroma)
      this.skipBlocks(ac, BLOCK.chromaAc, 2 * x, chromaRows * y, chromaRows);
  }

  /** Two blocks across and `rows` down. Unless it is plain luma, each lacks its first value. */
  private skipBlocks(grid: Grid, category: number, left: number, top: number, rows: number): void {
    const size = category === BLOCK.luma ? BLOCK_SIZE : BLOCK_SIZE - 1;
    for (let y = top; y < top + rows; y++) {
      for (let x = left; x < left + 2; x++)
        grid.fill(this.entropy.block(category, size, grid.around(x, y)), x, y);
    }
  }
}
