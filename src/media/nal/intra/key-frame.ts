import { BYTE_BITS } from "../../../base/bytes.js";
import { BitReader } from "../../bit-reader.js";
import type { H264PictureSet } from "../h264-sets.js";
import type { HevcPictureSet } from "../hevc-picture-set.js";
import { type Parameters, SLICE_HEAD_BYTES } from "../parameters.js";
import { payloadOf } from "../units.js";
import { SliceError } from "./cabac.js";
import { countMacroblocks } from "./h264-picture.js";
import { walkTreeBlocks } from "./hevc-picture.js";

/** Encoders differ in how they flush the arithmetic coder. */
const END_TOLERANCE_BITS = 16;

/**
 * Whether a key frame was coded with these parameter sets. A slice's header is the same at any size
 * of picture, so this walks every code of the first slice: with the right sets, and only with them,
 * its blocks and its bytes run out together. Null for a kind of picture that is not read here.
 */
export function isCodedWith(parameters: Parameters, slices: readonly Uint8Array[]): boolean | null {
  const payload = payloadOf(parameters.codec, slices[0]);
  const bits = new BitReader(payload);
  const slice = parameters.readSlice(slices[0], bits);
  const set = slice && parameters.pictures.get(slice.pictureSet);
  if (!slice?.sequence || !set) return false;
  if (slice.type !== "intra") return null;

  const lastByte = payload.findLastIndex((byte) => byte !== 0);
  const lowestBit = payload[lastByte] & -payload[lastByte];
  const stopBit = (lastByte + 1) * BYTE_BITS - 1 - Math.log2(lowestBit);
  try {
    const blocks =
      parameters.codec === "h264"
        ? countMacroblocks(bits, stopBit, slice, set as H264PictureSet)
        : walkTreeBlocks(bits, slice, set as HevcPictureSet);
    if (blocks === null) return null;
    const expected =
      slices.length > 1
        ? parameters.readSlice(slices[1].subarray(0, SLICE_HEAD_BYTES))?.address
        : slice.sequence.columns * slice.sequence.rows;
    return blocks === expected && Math.abs(bits.position - stopBit) <= END_TOLERANCE_BITS;
  } catch (error) {
    if (error instanceof SliceError) return false;
    throw error;
  }
}
