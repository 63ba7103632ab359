import { u16be } from "../../base/layout.js";

const MARKER = {
  prefix: 0xff,
  start: 0xd8,
  end: 0xd9,
  scan: 0xda,
  firstRestart: 0xd0,
  least: 0xc0,
};
const SEGMENT_BYTES = u16be(2);
const MARKER_BYTES = 2;

/** The length of the JPEG that starts `bytes`, by its markers alone, unless they end first. */
export function jpegLength(bytes: Uint8Array): number | "short" | "malformed" {
  let at = MARKER_BYTES;
  let hasScan = false;
  while (at + MARKER_BYTES <= bytes.length) {
    const marker = bytes[at + 1];
    if (bytes[at] !== MARKER.prefix || marker < MARKER.least) return "malformed";
    if (marker === MARKER.end) return hasScan ? at + MARKER_BYTES : "malformed";
    if (marker === MARKER.prefix) {
      at++;
      continue;
    }
    if (marker >= MARKER.firstRestart && marker <= MARKER.start) return "malformed";
    if (at + MARKER_BYTES + SEGMENT_BYTES.size > bytes.length) break;
    at += MARKER_BYTES + SEGMENT_BYTES.get(bytes, at);
    if (marker === MARKER.scan) {
      hasScan = true;
      at = endOfScan(bytes, at);
    }
  }
  return "short";
}

function endOfScan(bytes: Uint8Array, start: number): number {
  let at = bytes.indexOf(MARKER.prefix, start);
  while (at >= 0) {
    const next = bytes[at + 1];
    const isRestart = next >= MARKER.firstRestart && next < MARKER.start;
    if (next !== 0 && next !== MARKER.prefix && !isRestart) return at;
    at = bytes.indexOf(MARKER.prefix, at + 1);
  }
  return bytes.length;
}
