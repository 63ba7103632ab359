import { COEFFICIENTS, INPUT } from "./memory";

export const MAX_CODE_BITS: i32 = 16;
/** Codes up to this long, which are nearly all that occur, are decoded by one look-up. */
export const QUICK_BITS: i32 = 12;
export const SIXTEEN_ZEROS: i32 = 0xf0;
/** A stride takes no more bits than this, so that four can follow one `peek`. */
const MAX_STRIDE_BITS: i32 = 15;
export const STRIDE_ENDS_BLOCK: i32 = 0x80;

const QUICK_ENTRIES: i32 = 1 << QUICK_BITS;
const TABLES: i32 = 8;
const MAX_SYMBOLS: i32 = 256;

// The parts of a table.
const CODES: usize = 0;
const STRIDES: usize = CODES + 2 * QUICK_ENTRIES;
const COUNTS: usize = STRIDES + 2 * QUICK_ENTRIES;
const SYMBOLS: usize = COUNTS + MAX_CODE_BITS;
const TABLE_BYTES: i32 = i32(SYMBOLS) + MAX_SYMBOLS;

const FIRST_TABLE: usize = memory.data(TABLES * TABLE_BYTES, 16);

export function tableAt(slot: i32): usize {
  return FIRST_TABLE + slot * TABLE_BYTES;
}

/** The code that `bits` begin with: its length times 256, plus its symbol. 0 if there is none. */
export function codeOf(table: usize, bits: u64): i32 {
  const code = i32(load<u16>(table + 2 * usize(bits >>> (64 - QUICK_BITS)), CODES));
  return code !== 0 ? code : searchCode(table, i32(bits >>> (64 - MAX_CODE_BITS)));
}

export function codeLength(code: i32): i32 {
  return code >> 8;
}

export function symbolOf(code: i32): i32 {
  return code & 0xff;
}

/** Of an AC code: the zero coefficients before its value. */
export function zerosOf(code: i32): i32 {
  return (code >> 4) & 15;
}

/** Of an AC code: the bits of its value. */
export function sizeOf(code: i32): i32 {
  return code & 15;
}

export function endsBlock(code: i32): bool {
  return sizeOf(code) === 0 && symbolOf(code) !== SIXTEEN_ZEROS;
}

/**
 * All the AC codes that `bits` begin with, taken as one step: the coefficients that they pass times
 * 256, plus their bits and STRIDE_ENDS_BLOCK. Where there is no such step, it passes a whole block.
 */
export function strideOf(table: usize, bits: u64): i32 {
  return i32(load<u16>(table + 2 * usize(bits >>> (64 - QUICK_BITS)), STRIDES));
}

function searchCode(table: usize, bits: i32): i32 {
  let firstCode = 0;
  let firstSymbol = 0;
  for (let length = 1; length <= MAX_CODE_BITS; length++) {
    const count = i32(load<u8>(table + length - 1, COUNTS));
    const rank = (bits >> (MAX_CODE_BITS - length)) - firstCode;
    if (rank < count) return (length << 8) | i32(load<u8>(table + firstSymbol + rank, SYMBOLS));
    firstCode = (firstCode + count) << 1;
    firstSymbol += count;
  }
  return 0;
}

/** Takes the input as a table's counts and symbols, which the host has checked. */
export function buildTable(slot: i32, withStrides: bool): void {
  const table = tableAt(slot);
  memory.copy(table + COUNTS, INPUT, MAX_CODE_BITS + MAX_SYMBOLS);
  for (let bits = 0; bits < QUICK_ENTRIES; ) {
    const code = searchCode(table, bits << (MAX_CODE_BITS - QUICK_BITS));
    const isQuick = code !== 0 && codeLength(code) <= QUICK_BITS;
    const end = bits + (isQuick ? QUICK_ENTRIES >> codeLength(code) : 1);
    for (; bits < end; bits++) store<u16>(table + 2 * bits, isQuick ? code : 0, CODES);
  }
  if (!withStrides) return;
  for (let bits = 0; bits < QUICK_ENTRIES; bits++) {
    store<u16>(table + 2 * bits, findStride(table, bits), STRIDES);
  }
}

function findStride(table: usize, bits: i32): i32 {
  let used = 0;
  let passed = 0;
  while (used < QUICK_BITS) {
    const code = i32(load<u16>(table + 2 * ((bits << used) & (QUICK_ENTRIES - 1)), CODES));
    const codeEnd = used + codeLength(code);
    if (code === 0 || codeEnd > QUICK_BITS || codeEnd + sizeOf(code) > MAX_STRIDE_BITS) break;
    used = codeEnd + sizeOf(code);
    if (endsBlock(code)) return (passed << 8) | STRIDE_ENDS_BLOCK | used;
    passed += zerosOf(code) + 1;
  }
  return ((used === 0 ? COEFFICIENTS : passed) << 8) | used;
}
