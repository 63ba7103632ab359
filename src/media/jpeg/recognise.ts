import { hasAscii } from "../../base/bytes.js";
import { raw, u8 } from "../../base/layout.js";

export const JPEG_START = "\xff\xd8\xff";
const JPEG_HEAD = { marker: u8(3), identifier: raw(6, 4) };
const FIRST_APPLICATION_MARKER = 0xe0;
const LAST_APPLICATION_MARKER = 0xef;
const COMMENT_MARKER = 0xfe;

export function startsJpegFile(head: Uint8Array): boolean {
  if (!hasAscii(head, 0, JPEG_START)) return false;
  const isMovieFrame = hasAscii(head, JPEG_HEAD.identifier.offset, "AVI1");
  const marker = JPEG_HEAD.marker.get(head);
  const isApplication = marker >= FIRST_APPLICATION_MARKER && marker <= LAST_APPLICATION_MARKER;
  return !isMovieFrame && (isApplication || marker === COMMENT_MARKER);
}

/** Whether a camera's own JPEG starts here, as opposed to a thumbnail or a movie's frame. */
export function startsExifJpeg(head: Uint8Array): boolean {
  return hasAscii(head, 0, JPEG_START) && hasAscii(head, JPEG_HEAD.identifier.offset, "Exif");
}

const QUANTISATION_MARKER = 0xdb;
const BASELINE_FRAME_MARKER = 0xc0;

/** Whether a JPEG with no application header starts here, as simple cameras write them. */
export function startsBareJpeg(head: Uint8Array): boolean {
  const marker = JPEG_HEAD.marker.get(head);
  const opensPicture = marker === QUANTISATION_MARKER || marker === BASELINE_FRAME_MARKER;
  return hasAscii(head, 0, JPEG_START) && opensPicture;
}
