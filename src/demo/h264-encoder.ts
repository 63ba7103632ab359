import { concatBytes } from "../base/bytes.js";
import { uint32s } from "../media/mp4/write-box.js";
import { BitWriter } from "./bit-writer.js";

export const MACROBLOCK_SIDE = 16;
/** 256 bytes of brightness, then 64 of blueness and 64 of redness. */
export const MACROBLOCK_BYTES = 384;

export interface PictureSettings {
  /** In macroblocks. */
  readonly columns: number;
  readonly rows: number;
  readonly frameNumberBits: number;
}

const NAL_HEADER = { sps: 0x67, pps: 0x68, keySlice: 0x65, slice: 0x41 };
const BASELINE_PROFILE = 66;
const CONSTRAINED = 0xc0;
const LEVEL_4 = 40;
const MIN_FRAME_NUMBER_BITS = 4;
const SHOWN_IN_DECODING_ORDER = 2;
const SLICE_TYPE = { predicted: 5, intra: 7 };
const UNCOMPRESSED_MACROBLOCK = { inKeyFrame: 25, inOtherFrame: 30 };
const NO_DEBLOCKING = 1;

function unit(header: number): BitWriter {
  return new BitWriter().bits(header, 8);
}

export function sequenceParameters(settings: PictureSettings): Uint8Array {
  return unit(NAL_HEADER.sps)
    .bytes(Uint8Array.of(BASELINE_PROFILE, CONSTRAINED, LEVEL_4))
    .codes(0, settings.frameNumberBits - MIN_FRAME_NUMBER_BITS, SHOWN_IN_DECODING_ORDER)
    .codes(1) // one reference frame
    .bits(0, 1) // no gaps in frame numbers
    .codes(settings.columns - 1, settings.rows - 1)
    .bits(0b11001, 5) // frames only, 8x8 inference, no cropping, no VUI, stop bit
    .finish();
}

export function pictureParameters(): Uint8Array {
  return unit(NAL_HEADER.pps)
    .codes(0, 0) // its own id and that of the SPS
    .bits(0, 2) // CAVLC, no field order
    .codes(0, 0, 0) // one slice group, one reference in each list
    .bits(0, 3) // no weighted prediction
    .codes(0, 0, 0) // default quantisers
    .bits(0b1001, 4) // slices control deblocking, two features off, stop bit
    .finish();
}

/**
 * One frame as an MP4 sample. Each macroblock is stored uncompressed, or is null to stay as it was.
 * The frame whose `sinceKey` is 0 is a key frame, and needs them all. No byte may be 0, so that
 * nothing has to be escaped.
 */
export function encodeFrame(
  { frameNumberBits }: PictureSettings,
  sinceKey: number,
  macroblocks: readonly (Uint8Array | null)[],
): Uint8Array {
  const isKey = sinceKey === 0;
  const slice = unit(isKey ? NAL_HEADER.keySlice : NAL_HEADER.slice)
    .codes(0, isKey ? SLICE_TYPE.intra : SLICE_TYPE.predicted, 0)
    .bits(sinceKey % 2 ** frameNumberBits, frameNumberBits);
  // Default handling of reference pictures, after a key frame's id.
  if (isKey) slice.codes(0).bits(0, 2);
  else slice.bits(0, 3);
  slice.codes(0, NO_DEBLOCKING);

  let skipped = 0;
  for (const macroblock of macroblocks) {
    if (!macroblock) {
      skipped++;
      continue;
    }
    if (isKey) slice.codes(UNCOMPRESSED_MACROBLOCK.inKeyFrame);
    else slice.codes(skipped, UNCOMPRESSED_MACROBLOCK.inOtherFrame);
    slice.bytes(macroblock);
    skipped = 0;
  }
  if (skipped > 0) slice.codes(skipped);
  const bytes = slice.bits(1, 1).finish();
  return concatBytes([uint32s([bytes.length]), bytes]);
}
