import type { Extent } from "../base/extents.js";
import { raw, u32be, u64be } from "../base/layout.js";
import { SMALLEST_SECTOR } from "../base/sectors.js";
import type { ByteSource, Measure } from "./byte-source.js";

const BOX = { size: u32be(0), type: raw(4, 4), largeSize: u64be(8) };
const HEADER_BYTES = 8;
const LARGE_HEADER_BYTES = 16;
const SIZE_TO_END_OF_FILE = 0;
const SIZE_IS_LARGE = 1;
const MAX_BOXES = 1_000_000;

const MEDIA_DATA = "mdat";
const INDEXES = ["moov", "meta"];
const MAIN_TYPES = [MEDIA_DATA, ...INDEXES];
/** Padding, fragments' headers, and the boxes that makers add, all have names like these. */
const SIDE_TYPE = /^[A-Za-z][A-Za-z0-9 ]{3}$/;
/** Text that follows a file reads as a box of 160 MB or more. */
const MAX_SIDE_BYTES = 150_000_000;

function typeOf(header: Uint8Array): string {
  return String.fromCharCode(...BOX.type.get(header));
}

/** Whether a QuickTime movie may start here. Older cameras wrote no file-type box. */
export function startsBareMovie(head: Uint8Array): boolean {
  return [MEDIA_DATA, "moov", "wide"].includes(typeOf(head));
}

/** MP4, MOV, CR3 and HEIF files are a row of boxes, and end where no further box follows. */
export async function measureBoxes(source: ByteSource): Promise<Measure | null> {
  const payload: Extent[] = [];
  const seen = new Set<string>();
  const hasIndex = (): boolean => INDEXES.some((type) => seen.has(type));
  let at = 0;

  for (let count = 0; count < MAX_BOXES; count++) {
    const header = await source.read(at, LARGE_HEADER_BYTES);
    if (header.length < HEADER_BYTES) break;
    const type = typeOf(header);
    const isLarge = BOX.size.get(header) === SIZE_IS_LARGE;
    const size = (isLarge ? BOX.largeSize : BOX.size).get(header);
    const headerBytes = isLarge ? LARGE_HEADER_BYTES : HEADER_BYTES;
    const fits = size >= headerBytes && at + size <= source.bytes;

    const isSideBox = SIDE_TYPE.test(type) && size <= MAX_SIDE_BYTES;
    if (type === "ftyp" ? at > 0 : !MAIN_TYPES.includes(type) && !isSideBox) break;
    // A whole file that ends with its sector may be followed by what is left of another movie.
    const repeats = (type === "moov" || type === MEDIA_DATA) && seen.has(type) && !seen.has("moof");
    if (repeats && hasIndex() && payload.length > 0 && at % SMALLEST_SECTOR === 0) break;

    if (type === MEDIA_DATA) {
      const end = fits ? at + size : source.bytes;
      payload.push({ offset: at + headerBytes, bytes: end - at - headerBytes });
      const isUnbounded = size === SIZE_TO_END_OF_FILE && hasIndex();
      if (!fits) return { verdict: isUnbounded ? "unbounded" : "broken", bytes: end, payload };
    }
    if (!fits) break;
    seen.add(type);
    at += size;
  }
  if (payload.length === 0) return null;
  if (hasIndex()) return { verdict: "complete", bytes: at, payload };
  // The recording was cut off before its index was written, and its stated size may be stale.
  return { verdict: "broken", bytes: source.bytes, payload };
}
