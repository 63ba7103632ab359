import type { BitReader } from "../bit-reader.js";
import type { AacConfig } from "./config.js";
import { skipScaleFactor, skipSpectrum } from "./huffman.js";

/** The standard's `ics_info`. */
export interface Windows {
  readonly isShort: boolean;
  readonly bandCount: number;
  /** How many windows each group has. */
  readonly groups: readonly number[];
}

interface Section {
  readonly codebook: number;
  readonly bands: number;
  readonly lines: number;
}

const EIGHT_SHORT_SEQUENCE = 2;
const SHORT_WINDOWS = 8;
const CODEBOOK = { zero: 0, lastSpectral: 11, reserved: 12, noise: 13 };
const BITS = { gain: 8, codebook: 4, firstNoise: 9, pulseCount: 2, pulseBand: 6, pulse: 9 };
/** The fields whose width depends on the window's length. */
const LONG = { bandCount: 6, section: 5, filters: 2, filterLength: 6, order: 5 };
const SHORT = { bandCount: 4, section: 3, filters: 1, filterLength: 4, order: 3 };
const LEAST_COEFFICIENT_BITS = 3;

export function readWindows(bits: BitReader, config: AacConfig): Windows | null {
  const reserved = bits.flag();
  const isShort = bits.read(2) === EIGHT_SHORT_SEQUENCE;
  bits.skip(1); // window shape
  const bandCount = bits.read((isShort ? SHORT : LONG).bandCount);
  if (reserved || bandCount >= (isShort ? config.shortBands : config.longBands).length) return null;

  const groups = [1];
  if (!isShort) {
    const usesPrediction = bits.flag();
    return usesPrediction ? null : { isShort, bandCount, groups };
  }
  for (let window = 1; window < SHORT_WINDOWS; window++) {
    if (bits.flag()) groups[groups.length - 1]++;
    else groups.push(1);
  }
  return { isShort, bandCount, groups };
}

/** Steps over an `individual_channel_stream`. A pair of channels may share its windows. */
export function skipChannel(bits: BitReader, config: AacConfig, shared: Windows | null): boolean {
  bits.skip(BITS.gain);
  const windows = shared ?? readWindows(bits, config);
  const sections = windows && readSections(bits, config, windows);
  if (!windows || !sections) return false;
  skipScaleFactors(bits, sections);

  const hasPulses = bits.flag();
  if (hasPulses && windows.isShort) return false;
  if (hasPulses) bits.skip(BITS.pulseBand + (bits.read(BITS.pulseCount) + 1) * BITS.pulse);
  if (bits.flag()) skipNoiseShaping(bits, windows);
  const hasGainControl = bits.flag();
  if (hasGainControl) return false;

  for (const { codebook, lines } of sections) {
    const hasSpectrum = codebook !== CODEBOOK.zero && codebook <= CODEBOOK.lastSpectral;
    if (hasSpectrum && !skipSpectrum(bits, codebook, lines)) return false;
  }
  return !bits.overran;
}

function readSections(bits: BitReader, config: AacConfig, windows: Windows): Section[] | null {
  const starts = windows.isShort ? config.shortBands : config.longBands;
  const lengthBits = (windows.isShort ? SHORT : LONG).section;
  const goesOn = (1 << lengthBits) - 1;
  const sections: Section[] = [];
  for (const groupWindows of windows.groups) {
    for (let band = 0; band < windows.bandCount; ) {
      const codebook = bits.read(BITS.codebook);
      let bands = 0;
      for (let step = goesOn; step === goesOn; bands += step) step = bits.read(lengthBits);
      const end = band + bands;
      if (codebook === CODEBOOK.reserved || bits.overran || end > windows.bandCount) return null;
      sections.push({ codebook, bands, lines: (starts[end] - starts[band]) * groupWindows });
      band = end;
    }
  }
  return sections;
}

function skipScaleFactors(bits: BitReader, sections: readonly Section[]): void {
  let hasHadNoise = false;
  for (const { codebook, bands } of sections) {
    if (codebook === CODEBOOK.zero) continue;
    for (let band = 0; band < bands; band++) {
      const isFirstNoise: boolean = codebook === CODEBOOK.noise && !hasHadNoise;
      if (isFirstNoise) bits.skip(BITS.firstNoise);
      else skipScaleFactor(bits);
      hasHadNoise ||= isFirstNoise;
    }
  }
}

function skipNoiseShaping(bits: BitReader, { isShort }: Windows): void {
  const widths = isShort ? SHORT : LONG;
  for (let window = 0; window < (isShort ? SHORT_WINDOWS : 1); window++) {
    const filters = bits.read(widths.filters);
    const resolution = filters > 0 ? bits.read(1) : 0;
    for (let filter = 0; filter < filters; filter++) {
      bits.skip(widths.filterLength);
      const order = bits.read(widths.order);
      if (order === 0) continue;
      bits.skip(1); // direction
      const compression = bits.read(1);
      bits.skip(order * (LEAST_COEFFICIENT_BITS + resolution - compression));
    }
  }
}
