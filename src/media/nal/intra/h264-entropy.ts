/** What later macroblocks need to know of an earlier one. */
export interface Macroblock {
  readonly kind: "blocks" | "whole" | "uncompressed";
  /** A bit for each 8x8 block of brightness, then from bit 4 how much colour is coded: 0 to 2. */
  pattern: number;
  has8x8Transform: boolean;
  hasChromaMode: boolean;
}

export const CHROMA_PATTERN_SHIFT = 4;
export const ALL_LUMA = 15;

/** The neighbours to the left and above. Undefined past the picture's edge. */
export type Neighbours<T> = readonly [left: T | undefined, above: T | undefined];

/** The standard's `ctxBlockCat`. */
export const BLOCK = {
  lumaDc: 0,
  lumaAc: 1,
  luma: 2,
  chromaDc: 3,
  chromaAc: 4,
  luma8x8: 5,
} as const;

export function newMacroblock(kind: Macroblock["kind"], pattern = 0): Macroblock {
  return { kind, pattern, has8x8Transform: false, hasChromaMode: false };
}

/** The fields of an intra macroblock, as CAVLC or CABAC codes them. */
export interface Entropy {
  /** Whether an 8x8 block is one block, not four interleaved. */
  readonly codes8x8Whole: boolean;
  type(around: Neighbours<Macroblock>): Macroblock;
  skipUncompressed(bitCount: number): void;
  has8x8Transform(around: Neighbours<Macroblock>): boolean;
  skipPredictionMode(): void;
  chromaMode(around: Neighbours<Macroblock>): number;
  pattern(around: Neighbours<Macroblock>): number;
  /** Called for each macroblock, also when it has no change of quantiser. */
  skipQuantiserStep(isPresent: boolean): void;
  /** Returns how many coefficients are not zero, as `around` gives for the neighbours. */
  block(category: number, size: number, around: Neighbours<number>): number;
  endsSlice(): boolean;
}

/** Codes for steps of quantiser go up to this at 14 bits a sample. */
export const MAX_QUANTISER_CODE = 88;
