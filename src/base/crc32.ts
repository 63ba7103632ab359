import { BYTE_VALUES, viewOf } from "./bytes.js";

const POLYNOMIAL = 0xedb88320;
/** Bytes taken per step, each through a table of its own. */
const STRIDE = 8;

let tables: Int32Array | undefined;

function buildTables(): Int32Array {
  const table = new Int32Array(STRIDE * BYTE_VALUES);
  for (let index = 0; index < table.length; index++) {
    let value = index < BYTE_VALUES ? index : table[index - BYTE_VALUES];
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? POLYNOMIAL : 0);
    table[index] = value;
  }
  return table;
}

/** The CRC-32 of zlib and GPT. Pass the CRC of what came before to carry on from it. */
export function crc32(bytes: Uint8Array, soFar = 0): number {
  tables ??= buildTables();
  const table = tables;
  const view = viewOf(bytes);
  let crc = ~soFar;
  let at = 0;
  for (; at + STRIDE <= bytes.length; at += STRIDE) {
    const low = crc ^ view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    crc =
      table[7 * BYTE_VALUES + (low & 0xff)] ^
      table[6 * BYTE_VALUES + ((low >>> 8) & 0xff)] ^
      table[5 * BYTE_VALUES + ((low >>> 16) & 0xff)] ^
      table[4 * BYTE_VALUES + (low >>> 24)] ^
      table[3 * BYTE_VALUES + (high & 0xff)] ^
      table[2 * BYTE_VALUES + ((high >>> 8) & 0xff)] ^
      table[BYTE_VALUES + ((high >>> 16) & 0xff)] ^
      table[high >>> 24];
  }
  for (; at < bytes.length; at++) crc = table[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
