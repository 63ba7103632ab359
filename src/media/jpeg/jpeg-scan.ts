import { BYTE_BITS, isFilledWith, KIB, MIB } from "../../base/bytes.js";
import type { Extent } from "../../base/extents.js";
import type { ByteSource } from "../byte-source.js";
import {
  type BlockTables,
  CODE_LENGTH_SHIFT,
  lowNibble,
  QUICK_BITS,
  type ScanPlan,
} from "./jpeg-tables.js";

export const MARKER_PREFIX = 0xff;
const STUFFED_ZERO = 0x00;
const FIRST_RESTART = 0xd0;
const RESTART_MARKERS = 8;
const COEFFICIENTS = 64;
const SIXTEEN_ZEROS = 0xf0;

const WINDOW_BYTES = 256 * KIB;
/** More than the longest unit that can be coded. */
const UNIT_MARGIN_BYTES = 8 * KIB;
/** Some encoders flush a whole word after the last block. */
const MAX_SPARE_BYTES = 8;
/** No camera's scan is this long; without a limit, one could run on through a blank card. */
const MAX_SCAN_BYTES = 512 * MIB;

/** Where the coded data that starts at `start` ends: at the first marker that is no restart. */
export async function findScanEnd(source: ByteSource, start: number): Promise<number> {
  const limit = Math.min(source.bytes, start + MAX_SCAN_BYTES);
  // The windows overlap by one byte, so that no marker is split.
  for (let offset = start; offset < limit; offset += WINDOW_BYTES) {
    const window = await source.read(offset, WINDOW_BYTES + 1);
    const last = window.length - 1;
    let at = window.indexOf(MARKER_PREFIX);
    for (; at >= 0 && at < last; at = window.indexOf(MARKER_PREFIX, at + 1)) {
      const next = window[at + 1];
      const isRestart = next >= FIRST_RESTART && next < FIRST_RESTART + RESTART_MARKERS;
      if (next !== STUFFED_ZERO && next !== MARKER_PREFIX && !isRestart) return offset + at;
    }
  }
  return limit;
}

/**
 * Whether a sequential scan holds exactly the blocks that its picture needs. It follows the Huffman
 * codes and computes no pixel. A stretch of another photo in the middle passes every check of the
 * markers, but this one only if it happens to hold as many blocks as it replaced.
 */
export async function scanDecodes(
  source: ByteSource,
  scan: Extent,
  plan: ScanPlan,
  restartInterval: number,
): Promise<boolean> {
  const reader = new CodeReader();
  const end = scan.offset + scan.bytes;
  let windowEnd = scan.offset;
  for (let unit = 0; unit < plan.units; unit++) {
    if (reader.bytesLeft < UNIT_MARGIN_BYTES && windowEnd < end) {
      const from = windowEnd - reader.bytesLeft;
      windowEnd = Math.min(end, from + WINDOW_BYTES);
      reader.continueIn(await source.read(from, windowEnd - from));
    }
    if (unit > 0 && restartInterval > 0 && unit % restartInterval === 0) {
      const number = (unit / restartInterval - 1) % RESTART_MARKERS;
      if (!reader.restartAt(FIRST_RESTART + number)) return false;
    }
    for (const block of plan.blocks) {
      if (!reader.skipBlock(block)) return false;
    }
  }
  const spare = end - windowEnd + reader.bytesLeft;
  if (spare <= MAX_SPARE_BYTES) return true;
  if (spare > UNIT_MARGIN_BYTES) return false;
  const padding = await source.read(end - spare, spare - MAX_SPARE_BYTES);
  return isFilledWith(padding, 0) || isFilledWith(padding, MARKER_PREFIX);
}

const PEEK_BITS = 16;

class CodeReader {
  private window: Uint8Array = new Uint8Array(0);
  private at = 0;
  /** The low `bitCount` bits are those not yet used. */
  private bits = 0;
  private bitCount = 0;
  /** Zero bits made up at a marker, so that a short last code can be looked up. */
  private madeUpBits = 0;

  get bytesLeft(): number {
    return this.window.length - this.at;
  }

  continueIn(window: Uint8Array): void {
    this.window = window;
    this.at = 0;
  }

  restartAt(marker: number): boolean {
    const { window } = this;
    if (window[this.at] !== MARKER_PREFIX) return false;
    while (window[this.at] === MARKER_PREFIX) this.at++;
    this.bitCount = 0;
    this.madeUpBits = 0;
    return window[this.at++] === marker;
  }

  /** The hot loop, which is why its state is in locals. */
  skipBlock({ dc, ac }: BlockTables): boolean {
    const { window } = this;
    let { at, bits, bitCount } = this;
    let table = dc;
    let coefficient = 0;
    while (true) {
      // A count below zero is value bits still to be skipped, and filling skips them.
      while (bitCount < PEEK_BITS) {
        let byte = at < window.length ? window[at] : MARKER_PREFIX;
        if (byte !== MARKER_PREFIX) at++;
        else if (at + 1 < window.length && window[at + 1] === STUFFED_ZERO) at += 2;
        else {
          byte = 0;
          this.madeUpBits += BYTE_BITS;
        }
        bits = (bits << BYTE_BITS) | byte;
        bitCount += BYTE_BITS;
      }
      if (coefficient >= COEFFICIENTS) break;
      const next = (bits >> (bitCount - PEEK_BITS)) & 0xffff;
      const code = table.quick[next >> (PEEK_BITS - QUICK_BITS)] || table.decode(next);
      if (code === 0) return false;
      const symbol = code & 0xff;
      const valueBits = lowNibble(symbol);
      bitCount -= (code >> CODE_LENGTH_SHIFT) + valueBits;
      const endsBlock = coefficient > 0 && valueBits === 0 && symbol !== SIXTEEN_ZEROS;
      coefficient = endsBlock ? COEFFICIENTS : coefficient + (symbol >> 4) + 1;
      table = ac;
    }
    this.at = at;
    this.bits = bits;
    this.bitCount = bitCount;
    return coefficient === COEFFICIENTS && bitCount >= this.madeUpBits;
  }
}
