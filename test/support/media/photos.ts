import { STANDARD_TABLES } from "../../../src/media/jpeg/standard-tables.js";
import { type Random, seededRandom } from "../cards/content.js";
import { bigEndian, type Codes, ScanWriter, STANDARD_CODES, segment } from "./jpeg-writer.js";
import { type Tags, writeTiff } from "./tiff-writer.js";

export interface PhotoSpec {
  /** Each seed gives another picture. All share their tables, as one camera's photos do. */
  seed: number;
  /** The file's exact length: 1,000 or more, and 5,000 or more with a thumbnail. */
  bytes?: number;
  /** In pixels. With `bytes`, the height is what fits. */
  width?: number;
  height?: number;
  /** Coding units of 16 by 8 pixels from one restart marker to the next. */
  restartInterval?: number;
  /** Milliseconds since 1970, written as UTC. */
  taken?: number;
  orientation?: number;
  thumbnail?: boolean;
}

const QUANTISER = 2;
const START = Buffer.of(0xff, 0xd8);
const END = Buffer.of(0xff, 0xd9);
const COMMENT_BYTES = 4;

/** A baseline JPEG with an Exif block: smooth waves of light and colour, with grain. */
export function makePhoto(spec: PhotoSpec): Buffer {
  const exif = segment(0xe1, "Exif\0\0", exifBlock(spec));
  if (!spec.bytes) return Buffer.concat([START, exif, encodePicture(spec, 1)]);
  const room = spec.bytes - START.length - exif.length - COMMENT_BYTES;
  const width = spec.width ?? 16 * Math.max(1, Math.round(Math.sqrt(room - 700) / 9));
  const picture = encodePicture({ ...spec, width, height: 65_000 }, 1, room);
  const random = seededRandom(spec.seed);
  const filler = Buffer.alloc(room - picture.length).map(() => random(0x61, 0x7a));
  return Buffer.concat([START, exif, segment(0xfe, filler), picture]);
}

/** A small view of the same scene, with no header of its own. */
export function makeThumbnail(seed: number): Buffer {
  return Buffer.concat([START, encodePicture({ seed, width: 160, height: 120 }, 0)]);
}

export function dateTags(taken: number | undefined): Tags {
  if (taken === undefined) return {};
  const text = new Date(taken).toISOString().slice(0, 19).replaceAll("-", ":").replace("T", " ");
  return { 34665: { directories: [{ 36867: text }] } };
}

export function previewTags(jpeg: Uint8Array): Tags {
  return { 513: { data: [jpeg] }, 514: { sizes: [jpeg] } };
}

function exifBlock({ seed, taken, orientation = 1, thumbnail }: PhotoSpec) {
  const first = { 270: `photo ${seed}`, 274: [orientation], ...dateTags(taken) };
  return writeTiff(thumbnail ? [first, previewTags(makeThumbnail(seed))] : [first]);
}

/** Three waves for each of brightness, blueness and redness, over a picture 1 wide. */
function sceneOf(seed: number) {
  const random = seededRandom(seed + 1);
  return [30, 14, 14].map((height) =>
    [1, 2, 4].map((scale) => ({
      height,
      across: (random(-400, 400) / 100) * scale,
      down: (random(-400, 400) / 100) * scale,
      phase: random(0, 628) / 100,
    })),
  );
}

/** A slope of one level per pixel gives this first AC coefficient. */
const SLOPE_COEFFICIENT = -18.2;
/** Each block of a unit: its component, and its middle and half width in pixels. */
const UNIT_BLOCKS = [
  [0, 4, 1],
  [0, 12, 1],
  [1, 8, 2],
  [2, 8, 2],
];

/** From the tables to the end mark, in at most `room` bytes. `grain` is 0 or 1. */
function encodePicture(spec: PhotoSpec, grain: number, room = Number.POSITIVE_INFINITY) {
  const { seed, width = 320, height = 240, restartInterval = 0 } = spec;
  const scene = sceneOf(seed);
  const random = seededRandom(seed + 2);
  const writer = new ScanWriter();
  const levels = [0, 0, 0];
  const scanRoom = room - pictureHeader(width, height, restartInterval).length - END.length;
  let [kept, rows, unit] = [writer.mark(), 0, 0];

  for (; rows * 8 < height; rows++) {
    for (let left = 0; left < width; left += 16, unit++) {
      if (restartInterval && unit > 0 && unit % restartInterval === 0) {
        writer.marker(0xd0 + ((unit / restartInterval - 1) % 8));
        levels.fill(0);
      }
      for (const [component, middle, stretch] of UNIT_BLOCKS) {
        let [level, across, down] = [0, 0, 0];
        for (const wave of scene[component]) {
          const angle =
            (wave.across * (left + middle) + wave.down * (rows * 8 + 4)) / width + wave.phase;
          const slope = (wave.height * Math.cos(angle) * SLOPE_COEFFICIENT) / width / QUANTISER;
          level += (wave.height * Math.sin(angle) * 8) / QUANTISER;
          across += slope * wave.across * stretch;
          down += slope * wave.down;
        }
        const table = Math.min(component, 1);
        writer.value(STANDARD_CODES[table], 0, Math.round(level) - levels[component]);
        levels[component] = Math.round(level);
        const count = grain * (component === 0 ? random(25, 63) : random(2, 20));
        writeDetail(writer, STANDARD_CODES[0x10 + table], [across, down], count, random);
      }
    }
    const mark = writer.mark();
    if (mark.size > scanRoom) break;
    kept = mark;
  }
  if (rows === 0) throw new Error(`No photo fits in ${spec.bytes} bytes`);
  const header = pictureHeader(width, Math.min(height, rows * 8), restartInterval);
  return Buffer.concat([header, kept.take(), END]);
}

/** The AC coefficients of a block: its two slopes, then grain up to coefficient `last`. */
function writeDetail(
  writer: ScanWriter,
  codes: Codes,
  slopes: number[],
  last: number,
  random: Random,
) {
  let zeros = 0;
  let written = 0;
  for (let index = 1; index <= Math.max(2, last) && zeros < 16; index++) {
    const value = index <= 2 ? Math.round(slopes[index - 1]) : random(-3, 3);
    if (value === 0) zeros++;
    else {
      writer.value(codes, zeros, value);
      [zeros, written] = [0, index];
    }
  }
  if (written < 63) writer.symbol(codes, 0);
}

function pictureHeader(width: number, height: number, restartInterval: number) {
  const components = [3, 1, 0x21, 0, 2, 0x11, 0, 3, 0x11, 0];
  return Buffer.concat([
    segment(0xdb, [0], Buffer.alloc(64, QUANTISER)),
    segment(0xc0, [8], bigEndian(height, 2), bigEndian(width, 2), components),
    segment(0xc4, STANDARD_TABLES),
    ...(restartInterval ? [segment(0xdd, bigEndian(restartInterval, 2))] : []),
    segment(0xda, [3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0]),
  ]);
}
