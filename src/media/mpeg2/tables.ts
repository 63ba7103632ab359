// The variable-length codes of MPEG-2 video (ITU-T H.262, annex B).

import { countingCode, type PrefixCode, prefixCode } from "../prefix-code.js";

/** Table B.1. With their sign, the motion codes of table B.10 are the same, and 1 is no motion. */
export const INCREMENTS: PrefixCode<number> = countingCode(
  1,
  "1 011 010 0011 0010 00011 00010 0000111 0000110 00001011 00001010 00001001 00001000 " +
    "00000111 00000110 0000010111 0000010110 0000010101 0000010100 0000010011 0000010010 " +
    "00000100011 00000100010 00000100001 00000100000 00000011111 00000011110 00000011101 " +
    "00000011100 00000011011 00000011010 00000011001 00000011000",
);
export const INCREMENT_ESCAPE = { code: 0b00000001000, bits: 11, adds: 33 } as const;

export const MACROBLOCK = { intra: 1, pattern: 2, backward: 4, forward: 8, quantiser: 16 } as const;
const { intra, pattern, backward, forward, quantiser } = MACROBLOCK;

/** Tables B.2 to B.4, for I, P and B pictures. */
export const MACROBLOCK_TYPES: readonly PrefixCode<number>[] = [
  prefixCode([
    ["1", intra],
    ["01", intra | quantiser],
  ]),
  prefixCode([
    ["1", forward | pattern],
    ["01", pattern],
    ["001", forward],
    ["00011", intra],
    ["00010", forward | pattern | quantiser],
    ["00001", pattern | quantiser],
    ["000001", intra | quantiser],
  ]),
  prefixCode([
    ["10", forward | backward],
    ["11", forward | backward | pattern],
    ["010", backward],
    ["011", backward | pattern],
    ["0010", forward],
    ["0011", forward | pattern],
    ["00011", intra],
    ["00010", forward | backward | pattern | quantiser],
    ["000011", forward | pattern | quantiser],
    ["000010", backward | pattern | quantiser],
    ["000001", intra | quantiser],
  ]),
];

/** Table B.9, by how many blocks the pattern has. */
export const CODED_BLOCKS: PrefixCode<number> = prefixCode([
  ["000000001", 0],
  ["1101 1100 1011 1010 01011 01001", 1],
  [
    "10011 10010 10001 10000 001111 001110 001101 0010111 0010110 0010101 0010100 0010011 " +
      "0010010 0010001 0010000",
    2,
  ],
  [
    "01111 01110 01101 01100 00011111 00011110 00011101 00011100 00011011 00011010 00011001 " +
      "00011000 00010111 00010110 00010101 00010100 00001111 00001110 00001101 00001100",
    3,
  ],
  [
    "111 00010011 00010010 00010001 00010000 00001011 00001010 00001001 00001000 00000111 " +
      "00000110 00000101 00000100 000000011 000000010",
    4,
  ],
  ["01010 01000 000000111 000000110 000000101 000000100", 5],
  ["001100", 6],
]);

/** Tables B.12 and B.13. */
export const LUMA_DC_SIZES: PrefixCode<number> = countingCode(
  0,
  "100 00 01 101 110 1110 11110 111110 1111110 11111110 111111110 111111111",
);
export const CHROMA_DC_SIZES: PrefixCode<number> = countingCode(
  0,
  "00 01 10 110 1110 11110 111110 1111110 11111110 111111110 1111111110 1111111111",
);

export const END_OF_BLOCK = 0;
/** Of a run and a level that are written out. */
const ESCAPED_BITS = 18;
const SHARED_COEFFICIENTS: readonly (readonly [string, number])[] = [
  ["00101", 1],
  ["0011", 2],
  ["0001 00001", 3],
  ["00100", 4],
  ["00000001 000000001 0000000001 00000000001 000000000001", 5],
  ["000001", ESCAPED_BITS],
];

/** Table B.14. Only lengths matter here, so it gives each opening the bits that follow, with the sign. */
export const COEFFICIENTS: PrefixCode<number> = prefixCode([
  ...SHARED_COEFFICIENTS,
  ["10", END_OF_BLOCK],
  ["11 011", 1],
  ["010", 2],
  ["0000001", 4],
]);

/** Table B.15 in the same form. A picture may choose it for its intra blocks. */
export const INTRA_COEFFICIENTS: PrefixCode<number> = prefixCode([
  ...SHARED_COEFFICIENTS,
  ["0110", END_OF_BLOCK],
  ["10 010 110 0111 1111100 000000111", 1],
  ["1110 1111101 00000010 000000110", 2],
  ["11110 111111", 3],
]);
