import { hasAscii, isBlank, KIB, MIB, roundUp } from "../../base/bytes.js";
import { raw, u16, u32, u32be } from "../../base/layout.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { type ByteSource, isSound, sourceFrom } from "../byte-source.js";
import { SIGNATURE_BYTES } from "../magic.js";
import { clipKindOf, statedClipBytes } from "./motion-clip.js";

/**
 * The end of what a phone has put after the last picture, which ends at `end`. It is `end` itself
 * unless the data there shows that it belongs to this file.
 */
export async function endOfTrailer(source: ByteSource, end: number): Promise<number> {
  const rest = sourceFrom(source, end);
  const head = await rest.read(0, SIGNATURE_BYTES);
  const bytes =
    (await samsungBytes(rest, head)) ??
    (await clipBytes(source, end, head)) ??
    (await selfSizedBytes(rest, head, end));
  return end + (bytes ?? 0);
}

const SAMSUNG_BLOCK = { zero: u16(0), nameBytes: u32(4), name: raw(8, 8) };
const SAMSUNG_INDEX = { count: u32(8) };
const SAMSUNG_ENTRY_BYTES = 12;
/** After the entries come the index's length and "SEFT". */
const SAMSUNG_FOOTER = { mark: raw(4, 4) };
const SAMSUNG_FOOTER_BYTES = 8;
const SAMSUNG_ENTRY = { distance: u32(4) };
const MAX_SAMSUNG_NAME_BYTES = 64;
const MAX_SAMSUNG_ENTRIES = 256;
const MAX_SAMSUNG_BYTES = 64 * MIB;
const WINDOW_BYTES = 256 * KIB;

/** Named blocks of no stated length, then an index that says how far back each one starts. */
async function samsungBytes(rest: ByteSource, head: Uint8Array): Promise<number | null> {
  const nameBytes = SAMSUNG_BLOCK.nameBytes.get(head);
  const name = String.fromCharCode(...SAMSUNG_BLOCK.name.get(head));
  const startsBlock = SAMSUNG_BLOCK.zero.get(head) === 0 && nameBytes <= MAX_SAMSUNG_NAME_BYTES;
  if (!startsBlock || !/^\w{8}$/.test(name)) return null;

  const overlap = (MAX_SAMSUNG_ENTRIES + 2) * SAMSUNG_ENTRY_BYTES;
  const letter = "S".charCodeAt(0);
  for (let offset = 0; offset < Math.min(rest.bytes, MAX_SAMSUNG_BYTES); offset += WINDOW_BYTES) {
    const window = await rest.read(offset, WINDOW_BYTES + overlap);
    for (
      let at = window.indexOf(letter);
      at >= 0 && at < WINDOW_BYTES;
      at = window.indexOf(letter, at + 1)
    ) {
      if (!hasAscii(window, at, "SEFH")) continue;
      const footer = at + (1 + SAMSUNG_INDEX.count.get(window, at)) * SAMSUNG_ENTRY_BYTES;
      if (!hasAscii(window, footer + SAMSUNG_FOOTER.mark.offset, "SEFT")) continue;
      for (let entry = at + SAMSUNG_ENTRY_BYTES; entry < footer; entry += SAMSUNG_ENTRY_BYTES) {
        if (SAMSUNG_ENTRY.distance.get(window, entry) === offset + at)
          return offset + footer + SAMSUNG_FOOTER_BYTES;
      }
      // It is the index of a later photo.
      return null;
    }
  }
  return null;
}

const BOX_TYPE_OFFSET = 4;

/** A movie that follows at once. One that starts a sector is the next file, unless it is announced. */
async function clipBytes(
  source: ByteSource,
  end: number,
  head: Uint8Array,
): Promise<number | null> {
  for (let at = 0; at < SMALLEST_SECTOR; at++) {
    if (!hasAscii(head, at + BOX_TYPE_OFFSET, "ftyp")) continue;
    const measure = await clipKindOf(head.subarray(at))?.measure?.(sourceFrom(source, end + at));
    const stated = await statedClipBytes(source);
    const mayBeNextFile = (end + at) % SMALLEST_SECTOR === 0;
    if (stated > 0 && (!mayBeNextFile || measure?.bytes === stated)) {
      return Math.min(at + stated, source.bytes - end);
    }
    return measure && isSound(measure) && !mayBeNextFile ? at + measure.bytes : null;
  }
  return null;
}

const OWN_LENGTH = u32be(0);
const MAX_SELF_SIZED_BYTES = MIB;

/** A maker's block that opens with its own length, in whole sectors, as BlackBerry's does. */
async function selfSizedBytes(
  rest: ByteSource,
  head: Uint8Array,
  start: number,
): Promise<number | null> {
  const bytes = OWN_LENGTH.get(head);
  const fits = bytes > 0 && bytes <= Math.min(MAX_SELF_SIZED_BYTES, rest.bytes);
  if (!fits || bytes % SMALLEST_SECTOR !== 0 || start % SMALLEST_SECTOR === 0) return null;
  const slack = await rest.read(bytes, roundUp(start, SMALLEST_SECTOR) - start);
  return isBlank(slack) ? bytes : null;
}
