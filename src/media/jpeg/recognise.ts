import { hasAscii } from "../../base/bytes.js";
import { raw, u8 } from "../../base/layout.js";
import { MARKER } from "./markers.js";

export const JPEG_START = "\xff\xd8\xff";
const JPEG_HEAD = { marker: u8(3), identifier: raw(6, 4) };

export function startsJpegFile(head: Uint8Array): boolean {
  if (!hasAscii(head, 0, JPEG_START)) return false;
  const isMovieFrame = hasAscii(head, JPEG_HEAD.identifier.offset, "AVI1");
  const marker = JPEG_HEAD.marker.get(head);
  const isApplication = marker >= MARKER.firstApplication && marker <= MARKER.lastApplication;
  return !isMovieFrame && (isApplication || marker === MARKER.comment);
}

/** Whether a camera's own JPEG starts here, as opposed to a thumbnail or a movie's frame. */
export function startsExifJpeg(head: Uint8Array): boolean {
  return hasAscii(head, 0, JPEG_START) && hasAscii(head, JPEG_HEAD.identifier.offset, "Exif");
}

/** Whether a JPEG with no application header starts here, as simple cameras write them. */
export function startsBareJpeg(head: Uint8Array): boolean {
  const marker = JPEG_HEAD.marker.get(head);
  const opensPicture = marker === MARKER.quantisation || marker === MARKER.baselineFrame;
  return hasAscii(head, 0, JPEG_START) && opensPicture;
}
