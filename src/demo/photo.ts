import { asciiBytes, concatBytes } from "../base/bytes.js";
import { exifWith } from "./exif.js";

const MARKER = {
  startOfImage: 0xd8,
  exif: 0xe1,
  comment: 0xfe,
  quantisation: 0xdb,
  frame: 0xc0,
  huffman: 0xc4,
  scan: 0xda,
  endOfImage: 0xd9,
};
const MARKER_PREFIX = 0xff;
const LENGTH_BYTES = 2;
const PADDING_PER_COMMENT = 16_000;

const BLOCK_SIDE = 8;
const BLOCKS_WIDE = 40;
const BLOCKS_HIGH = 30;
const COMPONENTS = [1, 2, 3];
const LONGEST_CODE = 16;
/** A block's level is coded as a step from the last: the step's size in bits, then the step. */
const STEP_SIZES = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const STEP_SIZE_BITS = 4;
const END_OF_BLOCK = "0";

/**
 * A real JPEG, so that a rescued one opens: a sunset of flat 8x8 blocks, with the sun further right
 * as `time` runs from 0 to 1. It is its own thumbnail, and comments pad it to about `bytes`.
 */
export function drawPhoto(time: number, bytes: number): Uint8Array {
  const padding = asciiBytes("".padEnd(PADDING_PER_COMMENT, `sunset ${time} `));
  const comment = segment(MARKER.comment, padding);
  const comments = new Array(Math.floor(bytes / PADDING_PER_COMMENT)).fill(comment);
  const exif = segment(MARKER.exif, exifWith(drawPicture(time, [])));
  return drawPicture(time, [exif, ...comments]);
}

function drawPicture(time: number, headers: readonly Uint8Array[]): Uint8Array {
  const size = [BLOCKS_HIGH, BLOCKS_WIDE].flatMap((blocks) => bigEndian(blocks * BLOCK_SIDE));
  const sampling = COMPONENTS.flatMap((id) => [id, 0x11, 0]);
  return concatBytes([
    Uint8Array.of(MARKER_PREFIX, MARKER.startOfImage),
    ...headers,
    // Dividing by 8 makes a block's first coefficient its level.
    segment(MARKER.quantisation, [0, ...new Array(BLOCK_SIDE ** 2).fill(BLOCK_SIDE)]),
    segment(MARKER.frame, [8, ...size, COMPONENTS.length, ...sampling]),
    segment(MARKER.huffman, huffmanTable(0x00, STEP_SIZE_BITS, STEP_SIZES)),
    segment(MARKER.huffman, huffmanTable(0x10, END_OF_BLOCK.length, [0])),
    segment(MARKER.scan, [COMPONENTS.length, ...COMPONENTS.flatMap((id) => [id, 0]), 0, 63, 0]),
    packBits(encodeBlocks(time)),
    Uint8Array.of(MARKER_PREFIX, MARKER.endOfImage),
  ]);
}

/** Brightness, blueness and redness, each from -128 to 127. */
function colourAt(x: number, y: number, time: number): number[] {
  const horizon = 20;
  if (y >= horizon) return [-40 - 4 * (y - horizon), 25, -15];
  if (Math.hypot(x - 8 - 24 * time, y - 8 - 10 * time) < 4) return [105, -70, 15];
  return [2 * y - 15, 30 - 4 * y, 4 * y - 15];
}

function encodeBlocks(time: number): string {
  let bits = "";
  let previous = COMPONENTS.map(() => 0);
  for (let block = 0; block < BLOCKS_WIDE * BLOCKS_HIGH; block++) {
    const colour = colourAt(block % BLOCKS_WIDE, Math.floor(block / BLOCKS_WIDE), time);
    bits += colour.map((level, index) => encodeStep(level - previous[index])).join("");
    previous = colour;
  }
  return bits;
}

function encodeStep(step: number): string {
  const size = step === 0 ? 0 : Math.abs(step).toString(2).length;
  const value = size === 0 ? "" : binary(step < 0 ? step + 2 ** size - 1 : step, size);
  return binary(size, STEP_SIZE_BITS) + value + END_OF_BLOCK;
}

function packBits(bits: string): Uint8Array {
  const bytes = (bits.match(/.{1,8}/g) ?? []).map((byte) =>
    Number.parseInt(byte.padEnd(8, "1"), 2),
  );
  return Uint8Array.from(bytes.flatMap((byte) => (byte === MARKER_PREFIX ? [byte, 0] : byte)));
}

/** Gives every symbol a code of the same length. */
function huffmanTable(id: number, codeBits: number, symbols: readonly number[]): number[] {
  const counts = new Array(LONGEST_CODE).fill(0).with(codeBits - 1, symbols.length);
  return [id, ...counts, ...symbols];
}

function segment(marker: number, body: ArrayLike<number>): Uint8Array {
  const head = Uint8Array.of(MARKER_PREFIX, marker, ...bigEndian(body.length + LENGTH_BYTES));
  return concatBytes([head, Uint8Array.from(body)]);
}

function bigEndian(value: number): number[] {
  return [value >> 8, value & 0xff];
}

function binary(value: number, digits: number): string {
  return value.toString(2).padStart(digits, "0");
}
