import { u8, u16be } from "../../base/layout.js";

const MAX_CODE_BITS = 16;
/** Codes up to this long, which are nearly all that occur, are decoded by one look-up. */
export const QUICK_BITS = 10;
const BLOCK_SIDE = 8;
const MAX_BLOCKS_IN_UNIT = 10;
const AC_CLASS = 0x10;

const FRAME = { height: u16be(1), width: u16be(3), components: u8(5) };
const FRAME_BYTES = 6;
const FRAME_COMPONENT = { id: u8(0), sampling: u8(1) };
const FRAME_COMPONENT_BYTES = 3;
const SCAN = { components: u8(0) };
const SCAN_COMPONENT = { id: u8(0), tables: u8(1) };
const SCAN_COMPONENT_BYTES = 2;

function highNibble(byte: number): number {
  return byte >> 4;
}

export function lowNibble(byte: number): number {
  return byte & 0x0f;
}

/** A decoded code: its length in the high byte and its symbol in the low one. 0 is no code. */
export type Code = number;
export const CODE_LENGTH_SHIFT = 8;

export class HuffmanTable {
  /** Indexed by the next QUICK_BITS bits. */
  readonly quick = new Uint16Array(1 << QUICK_BITS);

  constructor(
    private readonly countByLength: Uint8Array,
    private readonly symbols: Uint8Array,
  ) {
    const spareBits = MAX_CODE_BITS - QUICK_BITS;
    for (let bits = 0; bits < this.quick.length; bits++) {
      const code = this.decode(bits << spareBits);
      if (code >> CODE_LENGTH_SHIFT <= QUICK_BITS) this.quick[bits] = code;
    }
  }

  /** The code that these 16 bits begin with. */
  decode(bits: number): Code {
    let firstCode = 0;
    let firstSymbol = 0;
    for (let length = 1; length <= MAX_CODE_BITS; length++) {
      const count = this.countByLength[length - 1];
      const rank = (bits >> (MAX_CODE_BITS - length)) - firstCode;
      if (rank < count) return (length << CODE_LENGTH_SHIFT) | this.symbols[firstSymbol + rank];
      firstCode = (firstCode + count) * 2;
      firstSymbol += count;
    }
    return 0;
  }
}

/** Adds the tables of a DHT segment to `tables`, under their class-and-number byte. */
export function addHuffmanTables(segment: Uint8Array, tables: Map<number, HuffmanTable>): void {
  for (let at = 0; at + MAX_CODE_BITS < segment.length; ) {
    const symbolsAt = at + 1 + MAX_CODE_BITS;
    const counts = segment.slice(at + 1, symbolsAt);
    const end = counts.reduce((sum, count) => sum + count, symbolsAt);
    tables.set(segment[at], new HuffmanTable(counts, segment.slice(symbolsAt, end)));
    at = end;
  }
}

export interface BlockTables {
  readonly dc: HuffmanTable;
  readonly ac: HuffmanTable;
}

/** What a sequential scan must hold: `units` groups of blocks, each group coded alike. */
export interface ScanPlan {
  readonly units: number;
  readonly blocks: readonly BlockTables[];
}

/** Null if the headers leave it open, as when a table or the picture's height is left out. */
export function planScan(
  frame: Uint8Array,
  scan: Uint8Array,
  tables: ReadonlyMap<number, HuffmanTable>,
): ScanPlan | null {
  const sampling = new Map<number, { across: number; down: number }>();
  for (let index = 0; index < FRAME.components.get(frame); index++) {
    const base = FRAME_BYTES + index * FRAME_COMPONENT_BYTES;
    const factors = FRAME_COMPONENT.sampling.get(frame, base);
    const id = FRAME_COMPONENT.id.get(frame, base);
    sampling.set(id, { across: highNibble(factors), down: lowNibble(factors) });
  }
  let unitWidth = BLOCK_SIDE * Math.max(...[...sampling.values()].map(({ across }) => across));
  let unitHeight = BLOCK_SIDE * Math.max(...[...sampling.values()].map(({ down }) => down));

  const blocks: BlockTables[] = [];
  const components = SCAN.components.get(scan);
  for (let index = 0; index < components; index++) {
    const base = SCAN.components.size + index * SCAN_COMPONENT_BYTES;
    const factors = sampling.get(SCAN_COMPONENT.id.get(scan, base));
    const selectors = SCAN_COMPONENT.tables.get(scan, base);
    const dc = tables.get(highNibble(selectors));
    const ac = tables.get(AC_CLASS | lowNibble(selectors));
    if (!factors || !dc || !ac) return null;
    // A component that has a scan to itself is coded block by block.
    if (components === 1) {
      unitWidth /= factors.across;
      unitHeight /= factors.down;
    }
    const count = components === 1 ? 1 : factors.across * factors.down;
    for (let block = 0; block < count; block++) blocks.push({ dc, ac });
  }
  const units =
    Math.ceil(FRAME.width.get(frame) / unitWidth) * Math.ceil(FRAME.height.get(frame) / unitHeight);
  const isPossible = units > 0 && blocks.length > 0 && blocks.length <= MAX_BLOCKS_IN_UNIT;
  return isPossible ? { units, blocks } : null;
}
