import { BitReader } from "../bit-reader.js";

export const START_CODE = "\0\0\x01";
/** The byte after a start code. A slice's is its row of macroblocks, from 1. */
export const UNIT = { picture: 0x00, lastSlice: 0xaf, sequence: 0xb3, extension: 0xb5 } as const;
const EXTENSION = { sequence: 1, pictureCoding: 8 };
const BITS = {
  extension: 4,
  size: 12,
  profile: 8,
  chroma: 2,
  order: 10,
  type: 3,
  range: 4,
  dcPrecision: 2,
  structure: 2,
};
const FRAME_PICTURE = 3;
const MACROBLOCK_SIDE = 16;
/** By `chroma_format`: 4:2:0, 4:2:2 and 4:4:4 are 1 to 3. */
const BLOCKS_IN_MACROBLOCK = [0, 6, 8, 12];

/** What follows a start code, up to the end of the frame. */
export interface Unit {
  readonly type: number;
  readonly body: Uint8Array;
}

/** In macroblocks. */
export interface Sequence {
  readonly columns: number;
  readonly rows: number;
  readonly blocks: number;
}

export interface Picture {
  /** 1 to 3 for I, P and B. */
  readonly type: number;
  /** The standard's `f_code`: forward and then backward, each across and down. */
  readonly ranges: readonly (readonly number[])[];
  readonly predictsByFrame: boolean;
  readonly hasConcealment: boolean;
  readonly usesIntraTable: boolean;
}

export function unitsOf(frame: Uint8Array): Unit[] {
  const units: Unit[] = [];
  for (let at = frame.indexOf(1); at >= 0; at = frame.indexOf(1, at + 1)) {
    const isStartCode = frame[at - 1] === 0 && frame[at - 2] === 0;
    if (isStartCode) units.push({ type: frame[at + 1], body: frame.subarray(at + 2) });
  }
  return units;
}

/** The fields of a header and of the extension after it. Null in MPEG-1, which has no extensions. */
function openHeader(
  units: readonly Unit[],
  type: number,
  extensionId: number,
): [BitReader, BitReader] | null {
  const at = units.findLastIndex((unit) => unit.type === type);
  if (at < 0 || units[at + 1]?.type !== UNIT.extension) return null;
  const extension = new BitReader(units[at + 1].body);
  if (extension.read(BITS.extension) !== extensionId) return null;
  return [new BitReader(units[at].body), extension];
}

export function readSequence(units: readonly Unit[]): Sequence | null {
  const opened = openHeader(units, UNIT.sequence, EXTENSION.sequence);
  if (!opened) return null;
  const [header, extension] = opened;
  const width = header.read(BITS.size);
  const height = header.read(BITS.size);
  extension.skip(BITS.profile);
  const fields = extension.flag() ? 1 : 2;
  return {
    columns: Math.ceil(width / MACROBLOCK_SIDE),
    rows: fields * Math.ceil(height / fields / MACROBLOCK_SIDE),
    blocks: BLOCKS_IN_MACROBLOCK[extension.read(BITS.chroma)],
  };
}

/** Null for a picture of one field, whose end does not show that the frame is all there. */
export function readPicture(units: readonly Unit[]): Picture | null {
  const opened = openHeader(units, UNIT.picture, EXTENSION.pictureCoding);
  if (!opened) return null;
  const [header, extension] = opened;
  header.skip(BITS.order);
  const type = header.read(BITS.type);
  const readRanges = (): number[] => [extension.read(BITS.range), extension.read(BITS.range)];
  const ranges = [readRanges(), readRanges()];
  extension.skip(BITS.dcPrecision);
  if (extension.read(BITS.structure) !== FRAME_PICTURE) return null;
  extension.skip(1); // which field is first
  const predictsByFrame = extension.flag();
  const hasConcealment = extension.flag();
  extension.skip(1); // the quantiser's scale
  return { type, ranges, predictsByFrame, hasConcealment, usesIntraTable: extension.flag() };
}
