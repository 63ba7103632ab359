import { viewOf } from "./bytes.js";

const POLYNOMIAL = 0xedb88320;
/** Bytes taken per step, each through a table of its own. */
const STRIDE = 8;
const TABLE_SIZE = 256;

let tables: Int32Array | undefined;

function buildTables(): Int32Array {
  const table = new Int32Array(STRIDE * TABLE_SIZE);
  for (let index = 0; index < table.length; index++) {
    let value = index < TABLE_SIZE ? index : table[index - TABLE_SIZE];
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? POLYNOMIAL : 0);
    table[index] = value;
  }
  return table;
}

/** The CRC-32 of zlib and GPT. Pass the CRC of what came before to carry on from it. */
export function crc32(bytes: Uint8Array, soFar = 0): number {
  return crcOfRange(viewOf(bytes), 0, bytes.length, soFar);
}

/** One for each sector. It makes no view of each, which would cost a third as much again. */
export function sectorCrcs(bytes: Uint8Array, sectorSize: number): number[] {
  const view = viewOf(bytes);
  const crcs: number[] = [];
  for (let at = 0; at < bytes.length; at += sectorSize) {
    crcs.push(crcOfRange(view, at, Math.min(at + sectorSize, bytes.length), 0));
  }
  return crcs;
}

function crcOfRange(view: DataView, start: number, end: number, soFar: number): number {
  tables ??= buildTables();
  const table = tables;
  let crc = ~soFar;
  let at = start;
  for (; at + STRIDE <= end; at += STRIDE) {
    const low = crc ^ view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    crc =
      table[7 * TABLE_SIZE + (low & 0xff)] ^
      table[6 * TABLE_SIZE + ((low >>> 8) & 0xff)] ^
      table[5 * TABLE_SIZE + ((low >>> 16) & 0xff)] ^
      table[4 * TABLE_SIZE + (low >>> 24)] ^
      table[3 * TABLE_SIZE + (high & 0xff)] ^
      table[2 * TABLE_SIZE + ((high >>> 8) & 0xff)] ^
      table[TABLE_SIZE + ((high >>> 16) & 0xff)] ^
      table[high >>> 24];
  }
  for (; at < end; at++) crc = table[(crc ^ view.getUint8(at)) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
