import { asciiBytes, roundUp } from "../../base/bytes.js";
import { encode, raw, u16, u32 } from "../../base/layout.js";
import type { ByteSource } from "../byte-source.js";
import { MAX_PREVIEW_BYTES } from "../preview.js";
import type { Directory } from "./directories.js";
import { PHOTOMETRIC_RGB, TAG } from "./layout.js";

/** A BMP file with the oldest and simplest of its headers. */
const BITMAP = {
  mark: raw(0, 2),
  fileBytes: u32(2),
  pixelsAt: u32(10),
  infoBytes: u32(14),
  width: u16(18),
  height: u16(20),
  planes: u16(22),
  pixelBits: u16(24),
};
const FIXED = { mark: asciiBytes("BM"), pixelsAt: 26, infoBytes: 12, planes: 1, pixelBits: 24 };
const PIXEL_BYTES = 3;
const ROW_ALIGNMENT = 4;

/** A NEF's thumbnail, and many a DNG's, is bare RGB pixels. This makes a BMP of them. */
export async function bareThumbnail(
  source: ByteSource,
  directory: Directory | undefined,
): Promise<Uint8Array | undefined> {
  if (!directory) return undefined;
  const [[width], [height], [photometric]] = await Promise.all(
    [TAG.width, TAG.height, TAG.photometric].map((id) => directory.numbers(id)),
  );
  const [strip] = await directory.extents(TAG.stripOffsets, TAG.stripBytes);
  const isBare = photometric === PHOTOMETRIC_RGB && strip?.bytes === width * height * PIXEL_BYTES;
  if (!isBare || strip.bytes > MAX_PREVIEW_BYTES) return undefined;

  const pixels = await source.read(strip.offset, strip.bytes);
  const rowBytes = roundUp(width * PIXEL_BYTES, ROW_ALIGNMENT);
  const fileBytes = FIXED.pixelsAt + height * rowBytes;
  const bitmap = encode(BITMAP, { ...FIXED, fileBytes, width, height }, new Uint8Array(fileBytes));
  // Its rows run from the bottom up, and its pixels from blue to red.
  for (let at = 0; at < pixels.length; at++) {
    const row = Math.floor(at / (width * PIXEL_BYTES));
    const pixelAt = (Math.floor(at / PIXEL_BYTES) % width) * PIXEL_BYTES;
    const channel = PIXEL_BYTES - 1 - (at % PIXEL_BYTES);
    bitmap[FIXED.pixelsAt + (height - 1 - row) * rowBytes + pixelAt + channel] = pixels[at];
  }
  return bitmap;
}
