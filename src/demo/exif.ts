import { asciiBytes, concatBytes } from "../base/bytes.js";
import { encode } from "../base/layout.js";
import {
  LITTLE_ENDIAN,
  NEXT_DIRECTORY_BYTES,
  TAG,
  TAG_BYTES,
  TAG_COUNT_BYTES,
  TIFF_HEADER_BYTES,
} from "../media/tiff/layout.js";

const TYPE = { short: 3, long: 4 };
const UPRIGHT = 1;

interface Tag {
  readonly id: number;
  readonly type: number;
  readonly value: number;
}

/** The body of an Exif segment. As in a camera's, the second directory leads to the thumbnail. */
export function exifWith(thumbnail: Uint8Array): Uint8Array {
  const main = [{ id: TAG.orientation, type: TYPE.short, value: UPRIGHT }];
  const thumbnailAt = (offset: number): Tag[] => [
    { id: TAG.jpegOffset, type: TYPE.long, value: offset },
    { id: TAG.jpegBytes, type: TYPE.long, value: thumbnail.length },
  ];
  const secondOffset = TIFF_HEADER_BYTES + directoryBytes(main);
  const thumbnailOffset = secondOffset + directoryBytes(thumbnailAt(0));
  return concatBytes([
    asciiBytes("Exif\0\0II*\0"),
    Uint8Array.of(TIFF_HEADER_BYTES, 0, 0, 0),
    directory(main, secondOffset),
    directory(thumbnailAt(thumbnailOffset), 0),
    thumbnail,
  ]);
}

function directoryBytes(tags: readonly Tag[]): number {
  return TAG_COUNT_BYTES + tags.length * TAG_BYTES + NEXT_DIRECTORY_BYTES;
}

function directory(tags: readonly Tag[], next: number): Uint8Array {
  const bytes = new Uint8Array(directoryBytes(tags));
  LITTLE_ENDIAN.short.set(bytes, tags.length);
  for (const [index, tag] of tags.entries()) {
    encode(LITTLE_ENDIAN.tag, { ...tag, count: 1 }, bytes, TAG_COUNT_BYTES + index * TAG_BYTES);
  }
  LITTLE_ENDIAN.long.set(bytes.subarray(-NEXT_DIRECTORY_BYTES), next);
  return bytes;
}
