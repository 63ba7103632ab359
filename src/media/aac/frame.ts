import { BYTE_BITS } from "../../base/bytes.js";
import { BitReader } from "../bit-reader.js";
import { readWindows, skipChannel } from "./channel.js";
import type { AacConfig } from "./config.js";

export interface AacFrame {
  readonly bytes: number;
  readonly channels: number;
}

/** The standard allows 768 bytes for each channel. Some encoders pad beyond that. */
export const MAX_AAC_FRAME_BYTES = 8192;
const ELEMENT = { single: 0, pair: 1, lowFrequency: 3, data: 4, fill: 6, end: 7 };
const BITS = { element: 3, tag: 4, stereoMode: 2, fillCount: 4 };
const STEREO_MODE = { perBand: 1, reserved: 3 };
const LONG_FILL = 15;
const LONG_DATA = 255;
const MAX_ELEMENTS = 64;
const MAX_CHANNELS = 8;

/**
 * The frame that starts `bytes`, or null. MP4 stores AAC with no header or length, so the only way
 * to find a frame's end is to step over each of its codes (ISO/IEC 14496-3, `raw_data_block`).
 */
export function readAacFrame(bytes: Uint8Array, config: AacConfig): AacFrame | null {
  const bits = new BitReader(bytes);
  let channels = 0;
  for (let count = 0; count < MAX_ELEMENTS && !bits.overran; count++) {
    const element = bits.read(BITS.element);
    if (element === ELEMENT.end) {
      bits.align();
      const isComplete = channels > 0 && channels >= config.channels && !bits.overran;
      return isComplete ? { bytes: bits.position / BYTE_BITS, channels } : null;
    }
    const added = skipElement(bits, config, element);
    if (added === null) return null;
    channels += added;
    if (channels > (config.channels || MAX_CHANNELS)) return null;
  }
  return null;
}

/** Whether a frame may start with this byte: a first channel, or the fill that names an encoder. */
export function opensAacFrame(byte: number): boolean {
  const element = byte >> (BYTE_BITS - BITS.element);
  const tag = (byte >> 1) & ((1 << BITS.tag) - 1);
  if (element === ELEMENT.fill) return tag === LONG_FILL;
  return (element === ELEMENT.single || element === ELEMENT.pair) && tag === 0;
}

/** Returns the element's number of channels, or null if it is malformed. */
function skipElement(bits: BitReader, config: AacConfig, element: number): number | null {
  switch (element) {
    case ELEMENT.single:
    case ELEMENT.lowFrequency:
      bits.skip(BITS.tag);
      return skipChannel(bits, config, null) ? 1 : null;
    case ELEMENT.pair:
      return skipPair(bits, config) ? 2 : null;
    case ELEMENT.data:
      skipData(bits);
      return 0;
    case ELEMENT.fill: {
      const count = bits.read(BITS.fillCount);
      bits.skip(BYTE_BITS * (count === LONG_FILL ? count + bits.read(BYTE_BITS) - 1 : count));
      return 0;
    }
    default:
      return null;
  }
}

function skipPair(bits: BitReader, config: AacConfig): boolean {
  bits.skip(BITS.tag);
  const sharesWindows = bits.flag();
  const windows = sharesWindows ? readWindows(bits, config) : null;
  if (sharesWindows && !windows) return false;
  if (windows) {
    const mode = bits.read(BITS.stereoMode);
    if (mode === STEREO_MODE.reserved) return false;
    if (mode === STEREO_MODE.perBand) bits.skip(windows.groups.length * windows.bandCount);
  }
  return skipChannel(bits, config, windows) && skipChannel(bits, config, windows);
}

function skipData(bits: BitReader): void {
  bits.skip(BITS.tag);
  const isAligned = bits.flag();
  let count = bits.read(BYTE_BITS);
  if (count === LONG_DATA) count += bits.read(BYTE_BITS);
  if (isAligned) bits.align();
  bits.skip(count * BYTE_BITS);
}
