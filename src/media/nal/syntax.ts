import type { BitReader } from "../bit-reader.js";

export interface PictureSize {
  readonly width: number;
  readonly height: number;
}

/** What a sequence parameter set says, as far as it is needed to find and order frames. */
export interface Sequence extends PictureSize {
  readonly id: number;
  /** Macroblocks, or coding tree blocks, across and down a frame. */
  readonly columns: number;
  readonly rows: number;
  /** The width of `frame_num` in H.264, and of the picture order count in HEVC. */
  readonly counterBits: number;
  /** The width of the picture order count, or 0 if slices do not carry it. */
  readonly orderBits: number;
  readonly hasFields: boolean;
  readonly hasColourPlanes: boolean;
  readonly chromaFormat: number;
  readonly lumaBits: number;
  readonly chromaBits: number;
  readonly frameRate: FrameRate | null;
}

export interface FrameRate {
  readonly timescale: number;
  readonly duration: number;
}

/** A picture parameter set. */
export interface PictureSet {
  readonly id: number;
  readonly sequenceId: number;
}

/** The parameter sets in force. They are empty if neither the stream nor a reference gave any. */
export interface Sets<S extends Sequence, P extends PictureSet> {
  readonly sequences: ReadonlyMap<number, S>;
  readonly pictures: ReadonlyMap<number, P>;
}

/** The start of a slice's header. */
export interface Slice {
  /** Its first block. 0 starts a picture. */
  readonly address: number;
  readonly pictureSet: number;
  readonly type: "intra" | "predicted" | "bidirectional";
  /** An IDR picture: all counting starts again. */
  readonly restarts: boolean;
  /** Whether decoding can start here, by the slice's own word. */
  readonly isKey: boolean;
  /** Whether later pictures count on from this one. */
  readonly isAnchor: boolean;
  /**
   * The `COUNTER_FIELD_BITS` bits from the counter on, whose own width only the sequence tells.
   * Null in HEVC's later slices.
   */
  readonly counter: number | null;
  /** Null if the parameter sets are not known, and then so are `order` and `field`. */
  readonly sequence: Sequence | null;
  /** The low bits of the picture order count. */
  readonly order: number | null;
  readonly field: "top" | "bottom" | null;
  /** The header's fields that an encoder keeps to a few values, as one number. */
  readonly shape: number;
}

export const COUNTER_BITS = { least: 4, most: 16 } as const;
/** The longest counter, and the two flags that tell H.264's fields apart. */
export const COUNTER_FIELD_BITS = 18;
export const BASE_QUANTISER = 26;
export const MAX_SIDE_PIXELS = 16_384;
export const CHROMA = { none: 0, quarter: 1, half: 2, full: 3 } as const;

/** The picture's size, less the margins that come next. They count in chroma samples. */
export function readCrop(
  bits: BitReader,
  coded: PictureSize,
  chromaFormat: number,
  fieldsPerFrame = 1,
): PictureSize {
  if (!bits.flag()) return coded;
  const across = chromaFormat === CHROMA.quarter || chromaFormat === CHROMA.half ? 2 : 1;
  const down = (chromaFormat === CHROMA.quarter ? 2 : 1) * fieldsPerFrame;
  return {
    width: coded.width - (bits.code() + bits.code()) * across,
    height: coded.height - (bits.code() + bits.code()) * down,
  };
}

const VUI = {
  aspect: 8,
  customAspect: 255,
  customAspectBits: 32,
  signal: 4,
  colours: 24,
  tick: 32,
};
const MAX_FRAMES_PER_SECOND = 1000;

/** The fields that both codecs start their video usability information with. */
export function skipDisplayHints(bits: BitReader): void {
  if (bits.flag() && bits.read(VUI.aspect) === VUI.customAspect) bits.skip(VUI.customAspectBits);
  if (bits.flag()) bits.skip(1); // overscan
  if (bits.flag()) {
    bits.skip(VUI.signal);
    if (bits.flag()) bits.skip(VUI.colours);
  }
  if (bits.flag()) bits.skipCodes(2); // where chroma is sampled
}

export function readFrameRate(bits: BitReader, ticksPerFrame: number): FrameRate | null {
  if (!bits.flag()) return null;
  const duration = bits.read(VUI.tick) * ticksPerFrame;
  const timescale = bits.read(VUI.tick);
  const perSecond = timescale / duration;
  const isLikely = perSecond >= 1 && perSecond <= MAX_FRAMES_PER_SECOND && !bits.overran;
  return isLikely ? { timescale, duration } : null;
}

export function isPlausible({
  width,
  height,
  counterBits,
  orderBits,
  chromaFormat,
}: Sequence): boolean {
  const hasSize = [width, height].every((side) => side > 0 && side <= MAX_SIDE_PIXELS);
  const countsFit = Math.max(counterBits, orderBits) <= COUNTER_BITS.most;
  return hasSize && countsFit && chromaFormat <= CHROMA.full;
}
