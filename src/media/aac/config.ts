import { BitReader } from "../bit-reader.js";

/** What it takes to walk the frames of an AAC-LC stream. */
export interface AacConfig {
  readonly sampleRate: number;
  /** 0 if any layout may come. */
  readonly channels: number;
  /** Where each scale factor band starts, and where the last ends. */
  readonly longBands: readonly number[];
  readonly shortBands: readonly number[];
}

export const AAC_FRAME_SAMPLES = 1024;
const SAMPLE_RATES = [
  96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000,
];

/** From each rate up, the bands' widths as "count x width" (ISO/IEC 14496-3, 4.5.4). */
const BAND_WIDTHS: readonly (readonly [rate: number, long: string, short: string])[] = [
  [88_200, "14x4 5x8 5x12 2x16 1x24 1x28 1x36 1x44 11x64", "6x4 3x8 1x16 1x28 1x36"],
  [64_000, "14x4 4x8 3x12 3x16 1x20 2x24 1x28 1x36 18x40", "6x4 3x8 1x16 1x28 1x36"],
  [44_100, "10x4 7x8 4x12 2x16 2x20 2x24 2x28 19x32 1x96", "5x4 3x8 3x12 3x16"],
  [32_000, "10x4 7x8 4x12 2x16 2x20 2x24 2x28 22x32", "5x4 3x8 3x12 3x16"],
  [
    22_050,
    "11x4 10x8 4x12 3x16 2x20 2x24 2x28 1x32 2x36 1x40 1x44 1x48 2x52 5x64",
    "7x4 3x8 2x12 2x16 1x20",
  ],
  [
    11_025,
    "11x8 9x12 4x16 3x20 2x24 2x28 1x32 1x36 2x40 1x44 1x48 1x52 1x56 1x60 3x64",
    "8x4 2x8 2x12 1x16 2x20",
  ],
  [
    0,
    "13x12 7x16 4x20 3x24 2x28 1x32 2x36 1x40 1x44 1x48 1x52 1x56 1x60 1x64 1x80",
    "7x4 4x8 1x12 1x16 2x20",
  ],
];

function bandStarts(widths: string): number[] {
  const starts = [0];
  for (const run of widths.split(" ")) {
    const [count, width] = run.split("x").map(Number);
    for (let band = 0; band < count; band++) starts.push(starts[starts.length - 1] + width);
  }
  return starts;
}

export function aacConfig(sampleRate: number, channels: number): AacConfig {
  const [, long, short] = BAND_WIDTHS.filter(([rate]) => sampleRate >= rate)[0];
  return { sampleRate, channels, longBands: bandStarts(long), shortBands: bandStarts(short) };
}

const OBJECT_TYPE = { lowComplexity: 2, bandReplication: 5, parametricStereo: 29 };
const BITS = { objectType: 5, rate: 4, layout: 4 };
/** Above this, a layout's number is not its number of channels. */
const LAST_PLAIN_LAYOUT = 6;

/** Reads an AudioSpecificConfig. Null for the variants whose frames are laid out otherwise. */
export function parseAacConfig(bytes: Uint8Array): AacConfig | null {
  const bits = new BitReader(bytes);
  let objectType = bits.read(BITS.objectType);
  const sampleRate = SAMPLE_RATES[bits.read(BITS.rate)];
  const layout = bits.read(BITS.layout);
  // HE-AAC is an LC stream whose extras travel in fill elements.
  if (objectType === OBJECT_TYPE.bandReplication || objectType === OBJECT_TYPE.parametricStereo) {
    bits.skip(BITS.rate);
    objectType = bits.read(BITS.objectType);
  }
  const hasShortFrames = bits.flag();
  if (objectType !== OBJECT_TYPE.lowComplexity || hasShortFrames || bits.overran) return null;
  if (!sampleRate || layout === 0 || layout > LAST_PLAIN_LAYOUT) return null;
  return aacConfig(sampleRate, layout);
}

export function writeAacConfig(sampleRate: number, channels: number): Uint8Array {
  const rate = SAMPLE_RATES.indexOf(sampleRate);
  const word = (OBJECT_TYPE.lowComplexity << 11) | (rate << 7) | (channels << 3);
  return Uint8Array.of(word >> 8, word);
}
