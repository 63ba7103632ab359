import { hasAscii } from "../../base/bytes.js";
import type { Extent } from "../../base/extents.js";
import { u8, u16be } from "../../base/layout.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { type ByteSource, isSound, type Measure, sourceFrom } from "../byte-source.js";
import { decodeFirstDirectory, TAG, tiffLayoutOf } from "../tiff/layout.js";
import { findScanEnd, MARKER_PREFIX, scanDecodes } from "./jpeg-scan.js";
import { addHuffmanTables, type HuffmanTable, planScan } from "./jpeg-tables.js";
import { JPEG_START } from "./recognise.js";

const SEGMENT = { prefix: u8(0), marker: u8(1), length: u16be(2) };
const MARKER_BYTES = 2;
const SEGMENT_HEADER_BYTES = 4;
const RESTART_INTERVAL = u16be(0);
const MARKER = {
  baselineFrame: 0xc0,
  extendedFrame: 0xc1,
  huffmanTables: 0xc4,
  lastFrame: 0xcf,
  end: 0xd9,
  scan: 0xda,
  quantisation: 0xdb,
  restartInterval: 0xdd,
  multiPicture: 0xe2,
} as const;
/** Counts fill bytes too, so that a header that runs into erased flash is soon given up. */
const MAX_SEGMENTS = 4096;

/** A JPEG file: its main picture, and the further ones that its multi-picture index lists. */
export async function measureJpeg(source: ByteSource): Promise<Measure | null> {
  const main = await measurePicture(source);
  if (!main || main.verdict === "broken") return main;
  let { bytes, verdict } = main;
  for (const { offset, bytes: stated } of main.furtherPictures) {
    // Editors drop the further pictures and keep the index.
    const start = await source.read(offset, JPEG_START.length);
    if (offset < main.bytes || !hasAscii(start, 0, JPEG_START)) continue;
    const picture = await measurePicture(sourceFrom(source, offset));
    if (!picture || !isSound(picture)) verdict = "garbled";
    bytes = Math.max(bytes, Math.min(source.bytes, offset + stated));
  }
  return { verdict, bytes: await endOfPreview(source, bytes), payload: main.payload };
}

const PREVIEW_REACH = 4096;
const PREVIEW_LEAD_BYTES = 8;
/** A preview's first byte is not always the marker prefix: Minolta's is 2. */
const PREVIEW_FROM_SECOND_BYTE = "\xd8\xff\xdb";

/** Older cameras put a preview after the end mark, which only their maker note points to. */
async function endOfPreview(source: ByteSource, end: number): Promise<number> {
  const after = await source.read(end, PREVIEW_REACH);
  const padding = after.findIndex((byte) => byte !== 0 && byte !== MARKER_PREFIX);
  for (let at = Math.max(0, padding - 1); at < padding + PREVIEW_LEAD_BYTES; at++) {
    if (!hasAscii(after, at + 1, PREVIEW_FROM_SECOND_BYTE)) continue;
    const mayBeNextFile = (end + at) % SMALLEST_SECTOR === 0 && after[at] === MARKER_PREFIX;
    const preview = mayBeNextFile ? null : await measurePicture(sourceFrom(source, end + at));
    if (preview && isSound(preview)) return end + at + preview.bytes;
  }
  return end;
}

interface Picture extends Measure {
  readonly furtherPictures: readonly Extent[];
}

/** Goes from segment to segment, and so steps over a thumbnail and its end mark. */
async function measurePicture(source: ByteSource): Promise<Picture | null> {
  const tables = new Map<number, HuffmanTable>();
  const payload: Extent[] = [];
  const furtherPictures: Extent[] = [];
  let sequentialFrame: Uint8Array | null = null;
  let restartInterval = 0;
  let verdict: Measure["verdict"] = "decoded";
  let at = MARKER_BYTES;

  for (let count = 0; count < MAX_SEGMENTS; count++) {
    const header = await source.read(at, SEGMENT_HEADER_BYTES);
    if (SEGMENT.prefix.get(header) !== MARKER_PREFIX) break;
    const marker = SEGMENT.marker.get(header);
    if (marker === MARKER_PREFIX) {
      at++;
      continue;
    }
    if (marker === MARKER.end && payload.length > 0) {
      return { verdict, bytes: at + MARKER_BYTES, payload, furtherPictures };
    }
    const bodyAt = at + SEGMENT_HEADER_BYTES;
    const end = at + MARKER_BYTES + SEGMENT.length.get(header);
    const hasBody =
      marker >= MARKER.scan || (marker >= MARKER.baselineFrame && marker <= MARKER.lastFrame);
    if (!hasBody || !(end >= bodyAt && end <= source.bytes)) break;
    const body = await source.read(bodyAt, end - bodyAt);
    at = end;

    if (marker === MARKER.baselineFrame || marker === MARKER.extendedFrame) sequentialFrame = body;
    else if (marker === MARKER.huffmanTables) addHuffmanTables(body, tables);
    else if (marker === MARKER.restartInterval) restartInterval = RESTART_INTERVAL.get(body);
    else if (marker === MARKER.multiPicture) furtherPictures.push(...listPictures(body, bodyAt));
    else if (marker === MARKER.scan) {
      at = await findScanEnd(source, end);
      const scan = { offset: end, bytes: at - end };
      payload.push(scan);
      const plan = sequentialFrame && planScan(sequentialFrame, body, tables);
      if (!plan && verdict === "decoded") verdict = "complete";
      if (plan && !(await scanDecodes(source, scan, plan, restartInterval))) verdict = "garbled";
    }
  }
  return payload.length > 0 ? { verdict: "broken", bytes: at, payload, furtherPictures } : null;
}

const MULTI_PICTURE_IDENTIFIER = "MPF\0";
const INDEX_ENTRY = { bytesAt: 4, offsetAt: 8, size: 16 };

/** Reads an MPF segment's index. Its offsets count from its own TIFF header. */
function listPictures(segment: Uint8Array, segmentOffset: number): Extent[] {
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
  return pictures;
}
