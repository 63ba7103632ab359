import { hasAscii, KIB } from "../base/bytes.js";
import type { Extent } from "../base/extents.js";
import type { ByteSource } from "./byte-source.js";
import { JPEG_START } from "./jpeg/recognise.js";
import { PNG_SIGNATURE } from "./magic.js";

/** A contact sheet holds thousands of previews, so a larger one is left out. */
export const MAX_PREVIEW_BYTES: number = 96 * KIB;

/** The JPEG or PNG at `place`, if one starts there and it is small enough. The result is a copy. */
export async function readPreview(
  source: ByteSource,
  place: Extent,
): Promise<Uint8Array | undefined> {
  if (place.bytes > MAX_PREVIEW_BYTES) return undefined;
  const bytes = await source.read(place.offset, place.bytes);
  const isPicture = hasAscii(bytes, 0, JPEG_START) || hasAscii(bytes, 0, PNG_SIGNATURE);
  return isPicture ? new Uint8Array(bytes) : undefined;
}
