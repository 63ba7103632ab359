// The coding tree of an intra picture in 4:2:0 or 4:2:2: H.265, 7.3.8.4 to 7.3.8.10.

import type { HevcPictureSet } from "../hevc-picture-set.js";
import type { HevcSequence } from "../hevc-sequence.js";
import { CHROMA } from "../syntax.js";
import type { Cabac } from "./cabac.js";
import { Grid } from "./grid.js";
import { CONTEXT } from "./hevc-contexts.js";
import { SCAN, skipResidual } from "./hevc-residual.js";

const MODE = { planar: 0, flat: 1, horizontal: 10, vertical: 26, diagonal: 34, restBits: 5 };
const CHROMA_MODES = [MODE.planar, MODE.vertical, MODE.horizontal, MODE.flat];
/** In 4:2:2 the colour planes are squeezed sideways, which turns each direction: H.265, table 8-3. */
const SQUEEZED_MODES = [
  0, 1, 2, 2, 2, 2, 3, 5, 7, 8, 10, 11, 13, 15, 16, 18, 19, 20, 21, 22, 23, 23, 24, 24, 25, 25, 26,
  27, 27, 28, 28, 29, 29, 30, 31,
];
const SMALLEST_LOG2 = 2;
const QUANTISER_PREFIX = 5;
const QUARTERS = [0, 1, 2, 3];

/** A square of the picture. */
interface Square {
  readonly x: number;
  readonly y: number;
  readonly log2: number;
}

function quarterOf({ x, y, log2 }: Square, index: number): Square {
  const half = 1 << (log2 - 1);
  return { x: x + (index & 1) * half, y: y + (index >> 1) * half, log2: log2 - 1 };
}

/** Nearly horizontal prediction leaves its error in columns, and nearly vertical in rows. */
function scanOf(mode: number): number {
  if (Math.abs(mode - MODE.horizontal) <= 4) return SCAN.vertical;
  return Math.abs(mode - MODE.vertical) <= 4 ? SCAN.horizontal : SCAN.diagonal;
}

/** H.265, 8.4.2. */
function likelyModes(left: number, above: number): number[] {
  const basic = [MODE.planar, MODE.flat, MODE.vertical];
  if (left !== above)
    return [left, above, ...basic.filter((mode) => mode !== left && mode !== above)].slice(0, 3);
  return left <= MODE.flat ? basic : [left, 2 + ((left + 29) % 32), 2 + ((left - 1) % 32)];
}

export class CodingTreeWalker {
  /** Of each 4x4 block. */
  private readonly sizes: Grid;
  private readonly modes: Grid;
  /** In 4:2:2, each block of colour is two squares, one above the other. */
  private readonly hasTallChroma: boolean;
  private needsQuantiser = false;
  private unit = { isLossless: false, modes: [0], chromaMode: 0 };

  constructor(
    private readonly cabac: Cabac,
    private readonly sequence: HevcSequence,
    private readonly set: HevcPictureSet,
  ) {
    const [columns, rows] = [sequence.columns, sequence.rows].map(
      (count) => count << (sequence.blocks.treeLog2 - SMALLEST_LOG2),
    );
    this.hasTallChroma = sequence.chromaFormat === CHROMA.half;
    this.sizes = new Grid(columns, rows);
    this.modes = new Grid(columns, rows);
  }

  skipTree(square: Square): void {
    const { x, y, log2 } = square;
    const { coded, treeLog2, leastLog2 } = this.sequence.blocks;
    if (x >= coded.width || y >= coded.height) return;
    let splits = log2 > leastLog2;
    if (splits && x + (1 << log2) <= coded.width && y + (1 << log2) <= coded.height) {
      const smaller = this.sizes
        .around(x >> 2, y >> 2)
        .filter((size) => size !== undefined && size < log2);
      splits = this.cabac.bin(CONTEXT.splitsUnit + smaller.length) === 1;
    }
    const { quantiserDepth } = this.set.tools;
    if (quantiserDepth !== null && log2 >= treeLog2 - quantiserDepth) this.needsQuantiser = true;
    if (splits) for (const index of QUARTERS) this.skipTree(quarterOf(square, index));
    else this.skipUnit(square);
  }

  private skipUnit(square: Square): void {
    const { cabac } = this;
    const { x, y, log2 } = square;
    this.sizes.fill(log2, x >> 2, y >> 2, 1 << (log2 - SMALLEST_LOG2));
    const isLossless = this.set.tools.mayBeLossless && cabac.bin(CONTEXT.isLossless) === 1;
    const isQuartered =
      log2 === this.sequence.blocks.leastLog2 && cabac.bin(CONTEXT.partition) === 0;
    const parts = isQuartered ? QUARTERS.map((index) => quarterOf(square, index)) : [square];
    const flags = parts.map(() => cabac.bin(CONTEXT.usesLikelyMode) === 1);
    const modes = parts.map((part, index) => this.readMode(part, flags[index]));
    const named = cabac.bin(CONTEXT.chromaMode) ? CHROMA_MODES[cabac.bypass(2)] : null;
    const mode = named === modes[0] ? MODE.diagonal : (named ?? modes[0]);
    const chromaMode = this.hasTallChroma ? SQUEEZED_MODES[mode] : mode;
    this.unit = { isLossless, modes, chromaMode };
    this.skipTransforms(square, 0, 0, [1, 1], modes[0]);
  }

  private readMode({ x, y, log2 }: Square, isLikely: boolean): number {
    const [left = MODE.flat, above = MODE.flat] = this.modes.around(x >> 2, y >> 2);
    const isTopOfTree = y % (1 << this.sequence.blocks.treeLog2) === 0;
    const likely = likelyModes(left, isTopOfTree ? MODE.flat : above);
    let mode = isLikely ? likely[this.cabac.bypassUnary(2)] : this.cabac.bypass(MODE.restBits);
    if (!isLikely) for (const taken of likely.toSorted((a, b) => a - b)) if (mode >= taken) mode++;
    this.modes.fill(mode, x >> 2, y >> 2, 1 << (log2 - SMALLEST_LOG2));
    return mode;
  }

  /** `index` is which quarter of its parent it is, and `parent` that one's coded squares of blue and red. */
  private skipTransforms(
    square: Square,
    depth: number,
    index: number,
    parent: number[],
    mode: number,
  ): void {
    const { cabac, unit } = this;
    const { log2 } = square;
    const { leastTransformLog2, mostTransformLog2, transformDepth } = this.sequence.blocks;
    const isQuartered = unit.modes.length > 1;
    const mustSplit = log2 > mostTransformLog2 || (isQuartered && depth === 0);
    const maySplit = log2 > leastTransformLog2 && depth < transformDepth + Number(isQuartered);
    const splits = mustSplit || (maySplit && cabac.bin(CONTEXT.splitsTransform + 5 - log2) === 1);
    // Four of the smallest blocks share one of each colour, which follows the last of them.
    const isSmallest = log2 === SMALLEST_LOG2;
    const hasTwoFlags = this.hasTallChroma && (!splits || log2 === SMALLEST_LOG2 + 1);
    const readFlag = (): number => cabac.bin(CONTEXT.hasChroma + depth);
    const readSquares = (): number => readFlag() + (hasTwoFlags ? readFlag() : 0);
    const chroma = isSmallest ? parent : parent.map((squares) => squares && readSquares());
    if (splits) {
      for (const quarter of QUARTERS) {
        const own = isQuartered && depth === 0 ? unit.modes[quarter] : mode;
        this.skipTransforms(quarterOf(square, quarter), depth + 1, quarter, chroma, own);
      }
      return;
    }
    const hasLuma = cabac.bin(CONTEXT.hasLuma + (depth === 0 ? 1 : 0));
    const chromaSquares = chroma[0] + chroma[1];
    if (this.needsQuantiser && (hasLuma || chromaSquares > 0)) this.skipQuantiserStep();
    if (hasLuma) this.skipBlock(log2, true, mode);
    if (isSmallest && index < 3) return;
    for (let count = 0; count < chromaSquares; count++)
      this.skipBlock(Math.max(log2 - 1, SMALLEST_LOG2), false, unit.chromaMode);
  }

  private skipQuantiserStep(): void {
    const { cabac } = this;
    this.needsQuantiser = false;
    if (!cabac.bin(CONTEXT.quantiser)) return;
    if (1 + cabac.unary(CONTEXT.quantiser + 1, QUANTISER_PREFIX - 1) === QUANTISER_PREFIX)
      cabac.bypassCode();
    cabac.bypass(); // the sign
  }

  private skipBlock(log2: number, isLuma: boolean, mode: number): void {
    const { tools } = this.set;
    const { isLossless } = this.unit;
    const followsMode = log2 === SMALLEST_LOG2 || (log2 === SMALLEST_LOG2 + 1 && isLuma);
    skipResidual(this.cabac, {
      log2,
      isLuma,
      scan: followsMode ? scanOf(mode) : SCAN.diagonal,
      maySkipTransform: tools.maySkipTransform && !isLossless && log2 === SMALLEST_LOG2,
      mayHideSign: tools.mayHideSign && !isLossless,
    });
  }
}
