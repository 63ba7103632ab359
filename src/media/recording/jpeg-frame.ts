import { hasAscii, KIB, MIB } from "../../base/bytes.js";
import { decode, u16be } from "../../base/layout.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import {
  isFrame,
  LENGTH_BYTES,
  MARKER,
  MARKER_BYTES,
  MARKER_PREFIX,
  startsSegment,
} from "../jpeg/markers.js";
import { JPEG_START, startsExifJpeg } from "../jpeg/recognise.js";
import { indexOfScanEnd } from "../jpeg/scan-end.js";
import type { PictureSize } from "../nal/syntax.js";
import { runAfter } from "../samples/blank-runs.js";
import { JpegCheck } from "../samples/jpeg-check.js";
import type { Finding } from "./pieces.js";
import type { StreamWindow } from "./window.js";

const SEGMENT_BYTES = u16be(MARKER_BYTES);
const FRAME_SIZE = { height: u16be(5), width: u16be(7) };
const MAX_FRAME_BYTES = 16 * MIB;
const MAX_ZERO_BYTES = 4 * KIB;

export interface JpegWalk {
  /** `short` if the bytes end first. */
  readonly outcome: "complete" | "short" | "malformed";
  readonly bytes: number;
  /** Whether it came as far as the coded picture, which chance does not. */
  readonly hasScan: boolean;
  readonly size?: PictureSize;
}

/** Finds the end of the JPEG that starts `bytes` by its markers alone, which is quick. */
export function walkJpeg(bytes: Uint8Array): JpegWalk {
  let at = MARKER_BYTES;
  let hasScan = false;
  let size: JpegWalk["size"];
  const malformed = (): JpegWalk => ({ outcome: "malformed", bytes: at, hasScan });
  while (at + MARKER_BYTES <= bytes.length) {
    const marker = bytes[at + 1];
    if (bytes[at] !== MARKER_PREFIX) return malformed();
    if (marker === MARKER.end && hasScan)
      return { outcome: "complete", bytes: at + MARKER_BYTES, hasScan, size };
    if (marker === MARKER_PREFIX) {
      at++;
      continue;
    }
    if (!startsSegment(marker)) return malformed();
    if (at + MARKER_BYTES + LENGTH_BYTES > bytes.length) break;
    if (isFrame(marker)) size = decode(FRAME_SIZE, bytes, at);
    at += MARKER_BYTES + SEGMENT_BYTES.get(bytes, at);
    if (marker !== MARKER.scan) continue;

    hasScan = true;
    const length = indexOfScanEnd(bytes.subarray(at));
    const scan = bytes.subarray(at, length < 0 ? bytes.length : at + length);
    if (runAfter(scan, 0, 0, MAX_ZERO_BYTES) >= MAX_ZERO_BYTES) return malformed();
    at += scan.length;
  }
  return { outcome: "short", bytes: bytes.length, hasScan };
}

/** A thorough search decodes the frame. */
export function findJpegFrame(
  window: StreamWindow,
  offset: number,
  isThorough: boolean,
): Finding | null {
  if (!hasAscii(window.view(offset, JPEG_START.length), 0, JPEG_START)) return null;
  const available = window.available(offset).subarray(0, MAX_FRAME_BYTES);
  const { outcome, bytes, hasScan } = walkJpeg(available);
  if (outcome === "short" && bytes < MAX_FRAME_BYTES) window.awaitMore();
  const frame = available.subarray(0, bytes);
  if (outcome !== "complete" || (isThorough && !new JpegCheck().push(frame))) {
    return hasScan ? { kind: "broken", end: offset + JPEG_START.length } : null;
  }
  const isPhoto = offset % SMALLEST_SECTOR === 0 && startsExifJpeg(frame);
  return { kind: "frame", end: offset + bytes, nal: null, continues: !isPhoto };
}
