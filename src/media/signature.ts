import { hasAscii } from "../base/bytes.js";
import { raw, u8, u16be, u32be } from "../base/layout.js";
import { decodeFirstDirectory, decodeNumbers, TAG, tiffLayoutOf } from "./tiff-layout.js";

/** How much of a file's start `extensionOf` can use. 512 bytes tell all but some raws apart. */
export const SIGNATURE_BYTES = 4096;

/** Formats that are known by fixed bytes alone: extension, then each offset and text. */
const MAGIC: readonly (readonly [string, ...(readonly [number, string])[]])[] = [
  ["RAF", [0, "FUJIFILMCCD-RAW"]],
  ["CR2", [0, "II*\0"], [8, "CR\x02"]],
  ["CRW", [0, "II"], [6, "HEAPCCDR"]],
  ["ORF", [0, "IIRO\x08\0\0\0"]],
  ["ORF", [0, "IIRS\x08\0\0\0"]],
  ["ORF", [0, "MMOR\0\0\0\x08"]],
  ["RW2", [0, "IIU\0"], [5, "\0\0\0"]],
  ["MRW", [0, "\0MRM"], [8, "\0PRD"]],
  ["X3F", [0, "FOVb"], [7, "\0"]],
  ["MOV", [0, "\0\0\0\x14pnot"]],
  ["AVI", [0, "RIFF"], [8, "AVI "]],
  ["WAV", [0, "RIFF"], [8, "WAVE"]],
  ["WAV", [0, "RF64"], [8, "WAVE"]],
  ["MKV", [0, "\x1a\x45\xdf\xa3"]],
  ["PNG", [0, "\x89PNG\r\n\x1a\n"]],
  ["GIF", [0, "GIF87a"]],
  ["GIF", [0, "GIF89a"]],
  ["PSD", [0, "8BPS\0\x01"]],
  ["PDF", [0, "%PDF-"]],
];

/**
 * The extension that a file's first bytes show, in upper case, or null. It is also evidence that a
 * file starts here, so whatever recurs inside files does not count: a movie's later boxes, a ZIP
 * member, an MP3 frame, or a JPEG with no header of its own, as raws hold their previews.
 */
export function extensionOf(head: Uint8Array): string | null {
  for (const [extension, ...parts] of MAGIC) {
    if (parts.every(([offset, text]) => hasAscii(head, offset, text))) return extension;
  }
  if (startsJpegFile(head)) return "JPG";
  if (startsTransportStream(head)) return "MTS";
  return boxFileExtension(head) ?? tiffExtension(head);
}

export const JPEG_START = "\xff\xd8\xff";
const JPEG_HEAD = { marker: u8(3), identifier: raw(6, 4) };
const FIRST_APPLICATION_MARKER = 0xe0;
const LAST_APPLICATION_MARKER = 0xef;
const COMMENT_MARKER = 0xfe;

function startsJpegFile(head: Uint8Array): boolean {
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

const PACKET = { sync: u8(4), stream: u16be(5), counter: u8(7) };
const PACKET_BYTES = 192;
const PACKETS_IN_A_SECTOR = 3;
const SYNC_BYTE = 0x47;
const STARTS_PROGRAM_TABLE = 0x4000;
const STARTS_SERVICE_TABLE = 0x4011;
const FIRST_PAYLOAD = 0x10;

/** Every packet has the sync byte, so it takes tables whose counters are all still at zero. */
function startsTransportStream(head: Uint8Array): boolean {
  for (let index = 0; index < PACKETS_IN_A_SECTOR; index++) {
    const base = index * PACKET_BYTES;
    if (PACKET.sync.get(head, base) !== SYNC_BYTE) return false;
    if (PACKET.counter.get(head, base) !== FIRST_PAYLOAD) return false;
  }
  return [STARTS_PROGRAM_TABLE, STARTS_SERVICE_TABLE].includes(PACKET.stream.get(head));
}

const FILE_TYPE_BOX = { size: u32be(0), type: raw(4, 4), brand: raw(8, 4) };
const MIN_FILE_TYPE_BYTES = 12;
const MAX_FILE_TYPE_BYTES = 4096;
const BRANDS: readonly (readonly [RegExp, string])[] = [
  [/^crx /, "CR3"],
  [/^qt {2}/, "MOV"],
  [/^(hei[cxms]|hev[cx]|mif1|msf1|avif)/, "HIF"],
  [/^M4A /, "M4A"],
  [/^3g/, "3GP"],
];

function boxFileExtension(head: Uint8Array): string | null {
  if (!hasAscii(head, FILE_TYPE_BOX.type.offset, "ftyp")) return null;
  const size = FILE_TYPE_BOX.size.get(head);
  if (size < MIN_FILE_TYPE_BYTES || size > MAX_FILE_TYPE_BYTES) return null;
  const brand = String.fromCharCode(...FILE_TYPE_BOX.brand.get(head));
  return BRANDS.find(([pattern]) => pattern.test(brand))?.[1] ?? "MP4";
}

const RAW_MAKERS: readonly (readonly [RegExp, string])[] = [
  [/^nikon/i, "NEF"],
  [/^sony/i, "ARW"],
  [/^(pentax|ricoh|asahi)/i, "PEF"],
  [/^samsung/i, "SRW"],
  [/^hasselblad/i, "3FR"],
  [/^phase one/i, "IIQ"],
  [/^(seiko )?epson/i, "ERF"],
  [/^(eastman )?kodak/i, "DCR"],
  [/^mamiya/i, "MEF"],
];
const MAX_MAKE_BYTES = 32;
const PHOTOMETRIC_RGB = 2;
const SUBFILE_PREVIEW = 1;

function tiffExtension(head: Uint8Array): string | null {
  if (!hasAscii(head, 0, "II*\0") && !hasAscii(head, 0, "MM\0*")) return null;
  const layout = tiffLayoutOf(head);
  const tags = layout && decodeFirstDirectory(layout, head);
  if (!layout || !tags) return null;
  if (tags.has(TAG.dngVersion)) return "DNG";

  const numberIn = (id: number): number | undefined => {
    const tag = tags.get(id);
    return tag && decodeNumbers(layout, tag, head.subarray(tag.offset))[0];
  };
  // A picture that was developed from a raw keeps the camera's Make.
  const isDeveloped =
    numberIn(TAG.photometric) === PHOTOMETRIC_RGB &&
    numberIn(TAG.subfileType) !== SUBFILE_PREVIEW &&
    !tags.has(TAG.subDirectories);
  const make = tags.get(TAG.make);
  if (isDeveloped || !make) return "TIF";
  const maker = String.fromCharCode(...head.subarray(make.offset, make.offset + MAX_MAKE_BYTES));
  return RAW_MAKERS.find(([pattern]) => pattern.test(maker))?.[1] ?? "TIF";
}
