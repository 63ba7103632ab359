import { hasAscii } from "../../base/bytes.js";
import type { Extent } from "../../base/extents.js";
import { decodeFirstDirectory, TAG, tiffLayoutOf } from "../tiff/layout.js";

const MULTI_PICTURE_IDENTIFIER = "MPF\0";
const INDEX_ENTRY = { bytesAt: 4, offsetAt: 8, size: 16 };

/** Reads an MPF segment's index. Its offsets count from its own TIFF header. */
export function listPictures(segment: Uint8Array, segmentOffset: number): Extent[] {
  if (!hasAscii(segment, 0, MULTI_PICTURE_IDENTIFIER)) return [];
  const tiff = segment.subarray(MULTI_PICTURE_IDENTIFIER.length);
  const layout = tiffLayoutOf(tiff);
  const tag = layout && decodeFirstDirectory(layout, tiff)?.get(TAG.pictureIndex);
  if (!layout || !tag) return [];

  const index = tiff.subarray(tag.offset, tag.offset + tag.bytes);
  const tiffOffset = segmentOffset + MULTI_PICTURE_IDENTIFIER.length;
  const pictures: Extent[] = [];
  for (let at = 0; at + INDEX_ENTRY.size <= index.length; at += INDEX_ENTRY.size) {
    pictures.push({
      offset: tiffOffset + layout.long.get(index, at + INDEX_ENTRY.offsetAt),
      bytes: layout.long.get(index, at + INDEX_ENTRY.bytesAt),
    });
  }
  return pictures.filter(({ bytes }) => bytes > 0).sort((a, b) => a.offset - b.offset);
}
