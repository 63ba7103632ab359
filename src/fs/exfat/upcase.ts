import { STANDARD_CAPITALS } from "./upcase-rules.js";

const UNITS = 0x10000;
/** In a stored table, this and a count stand for that many letters that map to themselves. */
const SKIP = 0xffff;
/** The stretches that the standard table stores in that way, as start and end. */
const STANDARD_SKIPS = new Map([
  [0x0587, 0x1d7d],
  [0x2185, 0x24d0],
  [0x24ea, 0x2c30],
  [0x2d26, 0xff41],
]);
/** Every table must map these as the standard one does. */
const MANDATORY_UNITS = 128;
export const MAX_TABLE_BYTES: number = UNITS * Uint16Array.BYTES_PER_ELEMENT;

function identity(): Uint16Array {
  const capitals = new Uint16Array(UNITS);
  for (let unit = 0; unit < UNITS; unit++) capitals[unit] = unit;
  return capitals;
}

/** For each UTF-16 unit, its capital. */
export function standardCapitals(): Uint16Array {
  const capitals = identity();
  for (const [first, last, step, capital] of STANDARD_CAPITALS) {
    for (let unit = first; unit <= last; unit += step) capitals[unit] = capital + unit - first;
  }
  return capitals;
}

/** The table that the specification recommends and formatters write, as it is stored. */
export function standardTable(): Uint8Array {
  const capitals = standardCapitals();
  const stored: number[] = [];
  for (let unit = 0; unit < UNITS; ) {
    const end = STANDARD_SKIPS.get(unit);
    stored.push(...(end ? [SKIP, end - unit] : [capitals[unit]]));
    unit = end ?? unit + 1;
  }
  return new Uint8Array(Uint16Array.from(stored).buffer);
}

/** Null if the bytes cannot be an up-case table. */
export function decodeTable(table: Uint8Array): Uint16Array | null {
  const stored = new Uint16Array(table.buffer, table.byteOffset, table.length >>> 1);
  const capitals = identity();
  let unit = 0;
  for (let index = 0; index < stored.length && unit < UNITS; index++) {
    if (stored[index] === SKIP && unit !== SKIP) unit += stored[++index] ?? 0;
    else capitals[unit++] = stored[index];
  }
  for (let ascii = 0; ascii < MANDATORY_UNITS; ascii++) {
    if (capitals[ascii] !== String.fromCharCode(ascii).toUpperCase().charCodeAt(0)) return null;
  }
  return capitals;
}
