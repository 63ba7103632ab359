import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { crc32 } from "../../src/base/crc32.js";
import { openFileValidator, UNCHECKED } from "../../src/media/validate-file.js";
import { makeContent, seededRandom } from "../support/cards/content.js";
import { bigEndian, segment } from "../support/media/jpeg-writer.js";
import { makeThumbnail } from "../support/media/photos.js";

/** Made with ImageMagick, cjpeg and ffmpeg from their own test patterns. */
export function fixture(name: string) {
  return readFileSync(new URL(`fixtures/${name}`, import.meta.url));
}

export function noise(size: number, seed = 1) {
  return makeContent("noise", size, seededRandom(seed));
}

export function latin1(text: string) {
  return Buffer.from(text, "latin1");
}

export function sourceOf(...parts: Uint8Array[]) {
  const all = Buffer.concat(parts);
  return {
    bytes: all.length,
    read: async (offset: number, length: number) => all.subarray(offset, offset + length),
  };
}

export function padded(bytes: Uint8Array, unit: number) {
  return Buffer.concat([bytes], Math.ceil(bytes.length / unit) * unit);
}

export function overwritten(bytes: Uint8Array, at: number, patch: Uint8Array) {
  const copy = Buffer.from(bytes);
  copy.set(patch, at);
  return copy;
}

/** Validates a file in pieces, through one buffer that is used again, as a thread does. */
export async function check(name: string, bytes: Uint8Array, piece = bytes.length, options = {}) {
  const validator = await openFileValidator(name, sourceOf(bytes), options);
  const buffer = Buffer.alloc(piece);
  for (let at = 0; validator && at < bytes.length; at += piece) {
    const part = bytes.subarray(at, at + piece);
    buffer.set(part);
    if (!validator.push(buffer.subarray(0, part.length))) break;
  }
  return validator?.finish() ?? UNCHECKED;
}

function withSegment(jpeg: Buffer, marker: number, ...body: Uint8Array[]) {
  return Buffer.concat([jpeg.subarray(0, 2), segment(marker, ...body), jpeg.subarray(2)]);
}

const BYTE = 1;
const ASCII = 2;
const SHORT = 3;
const LONG = 4;
const UNDEFINED = 7;

/** A big-endian TIFF directory. Each tag is its id, type, count, and value or offset. */
function directory(tags: number[][], next = 0) {
  const encoded = tags.flatMap(([id, type, count, value]) => [
    bigEndian(id, 2),
    bigEndian(type, 2),
    bigEndian(count, 4),
    padded(bigEndian(value, type === SHORT ? 2 : 4), 4),
  ]);
  return Buffer.concat([bigEndian(tags.length, 2), ...encoded, bigEndian(next, 4)]);
}

function placed(size: number, parts: [number, Uint8Array][]) {
  const file = Buffer.alloc(size);
  for (const [offset, bytes] of parts) file.set(bytes, offset);
  return file;
}

const TIFF_HEADER = latin1("MM\0*\0\0\0\x08");

/** As a camera writes it: an Exif block holds a whole JPEG, which here starts on a sector. */
export function withThumbnail(jpeg: Buffer, number = 0) {
  const thumbnail = fixture("grey.jpg");
  const thumbnailAt = 500;
  const second = [
    [0x201, LONG, 1, thumbnailAt],
    [0x202, LONG, 1, thumbnail.length],
  ];
  const tiff = placed(thumbnailAt + thumbnail.length, [
    [0, TIFF_HEADER],
    [8, directory([[0x9211, LONG, 1, number]], 100)],
    [100, directory(second)],
    [thumbnailAt, thumbnail],
  ]);
  return withSegment(jpeg, 0xe1, latin1("Exif\0\0"), tiff);
}

/** A JPEG followed, after a gap, by a second one that its MPF index lists. */
export function withSecondPicture(jpeg: Buffer, second: Buffer) {
  const build = (offset: number) => {
    const entry = (size: number, at: number) =>
      placed(16, [
        [4, bigEndian(size, 4)],
        [8, bigEndian(at, 4)],
      ]);
    const index = [directory([[0xb002, UNDEFINED, 32, 26]]), entry(jpeg.length, 0)];
    const body = [latin1("MPF\0"), TIFF_HEADER, ...index, entry(second.length, offset)];
    return padded(withSegment(jpeg, 0xe2, ...body), 512);
  };
  const tiffHeaderAt = 10;
  return Buffer.concat([build(build(0).length - tiffHeaderAt), second]);
}

/** A different real JPEG for each number. */
export function photo(number: number) {
  return withThumbnail(fixture(number % 2 === 0 ? "baseline.jpg" : "restarts.jpg"), number);
}

/** Laid out like a NEF: a thumbnail in the first directory, a preview and the sensor data below. */
export function rawFile(make: string, sensorBytes = 9001, extraTags: number[][] = []) {
  const preview = fixture("baseline.jpg");
  const sensorAt = 6144;
  const first = [
    [0xfe, LONG, 1, 1],
    [0x106, SHORT, 1, 2],
    [0x10f, ASCII, make.length + 1, 200],
    [0x111, LONG, 1, 600],
    [0x117, LONG, 1, 300],
    [0x14a, LONG, 2, 250],
  ];
  const previewTags = [
    [0x201, LONG, 1, 1024],
    [0x202, LONG, 1, preview.length],
  ];
  const sensorTags = [
    [0x111, LONG, 1, sensorAt],
    [0x117, LONG, 1, sensorBytes],
  ];
  return placed(sensorAt + sensorBytes, [
    [0, TIFF_HEADER],
    [8, directory([...first, ...extraTags])],
    [200, latin1(make)],
    [250, Buffer.concat([bigEndian(300, 4), bigEndian(400, 4)])],
    [300, directory(previewTags)],
    [400, directory(sensorTags)],
    [1024, preview],
    [sensorAt, noise(sensorBytes, make.length)],
  ]);
}

export const DNG_VERSION_TAG = [0xc612, BYTE, 4, 0x01040000];

export function box(type: string, ...body: Uint8Array[]) {
  return Buffer.concat([bigEndian(Buffer.concat(body).length + 8, 4), latin1(type), ...body]);
}

/** Its media box has a 64-bit size, and opens with a JPEG. */
export function cr3File() {
  const media = Buffer.concat([fixture("baseline.jpg"), noise(5000)]);
  return Buffer.concat([
    box("ftyp", latin1("crx \0\0\0\x01crx isom")),
    box("moov", noise(700)),
    box("uuid", noise(900)),
    latin1("\0\0\0\x01mdat"),
    bigEndian(media.length + 16, 8),
    media,
  ]);
}

export function rafFile(sensorBytes = 4000) {
  const preview = photo(90);
  const parts = [148, preview.length, 7000, 100, 7100, sensorBytes].map((value) =>
    bigEndian(value, 4),
  );
  return placed(7100 + sensorBytes, [
    [0, latin1("FUJIFILMCCD-RAW 0201")],
    [84, Buffer.concat(parts)],
    [148, preview],
    [7000, noise(100 + sensorBytes)],
  ]);
}

function littleEndian(...words: number[]) {
  return Buffer.from(Int32Array.from(words).buffer);
}

function ciffHeap(records: [type: number, bytes: Buffer][]) {
  let at = 0;
  const table = records.map(([type, { length }]) => {
    at += length + (length % 2);
    return Buffer.concat([
      littleEndian(type).subarray(0, 2),
      littleEndian(length, at - length - (length % 2)),
    ]);
  });
  const data = records.map(([, bytes]) => padded(bytes, 2));
  return Buffer.concat([...data, Buffer.of(records.length, 0), ...table, littleEndian(at)]);
}

/** Taken on 3 February 2022 at 04:05:06, and turned to the left. */
export function crwFile(sensorBytes: number) {
  const properties = ciffHeap([
    [0x180e, littleEndian(1_643_861_106, 0, 0)],
    [0x1810, littleEndian(160, 120, 0, -90)],
  ]);
  const heap = ciffHeap([
    [0x2005, noise(sensorBytes)],
    [0x2008, makeThumbnail(1)],
    [0x300a, properties],
  ]);
  return Buffer.concat([padded(latin1("II\x1a\0\0\0HEAPCCDR\x02\0\x01"), 26), heap]);
}

/** A square of noise. */
export function pngFile(side: number) {
  const chunk = (type: string, ...body: Uint8Array[]) => {
    const typed = Buffer.concat([latin1(type), ...body]);
    return Buffer.concat([bigEndian(typed.length - 4, 4), typed, bigEndian(crc32(typed), 4)]);
  };
  const rowBytes = 1 + 3 * side;
  const rows = noise(side * rowBytes).map((byte, at) => (at % rowBytes === 0 ? 0 : byte));
  return Buffer.concat([
    latin1("\x89PNG\r\n\x1a\n"),
    chunk("IHDR", bigEndian(side, 4), bigEndian(side, 4), Buffer.of(8, 2, 0, 0, 0)),
    chunk("IDAT", deflateSync(rows)),
    chunk("IEND"),
  ]);
}

/** Its first directory holds one tag: that the sensor data starts at byte 1024. */
export function rw2File() {
  const header = latin1("IIU\0\x08\0\0\0\x01\0\x18\x01\x04\0\x01\0\0\0\0\x04\0\0\0\0\0\0");
  return Buffer.concat([padded(header, 1024), noise(5120)]);
}

/** Every kind that is measured exactly: what it is, its extension, and its bytes. */
export const SAMPLES: [string, string, Buffer][] = [
  ["a baseline JPEG", "JPG", fixture("baseline.jpg")],
  ["a progressive JPEG", "JPG", fixture("progressive.jpg")],
  ["a JPEG with restart markers", "JPG", fixture("restarts.jpg")],
  ["a grey JPEG", "JPG", fixture("grey.jpg")],
  ["a JPEG with a thumbnail", "JPG", photo(0)],
  ["a JPEG with a second picture", "JPG", withSecondPicture(fixture("baseline.jpg"), photo(1))],
  ["an MP4 with its index last", "MP4", fixture("index-last.mp4")],
  ["an MP4 with its index first", "MP4", fixture("index-first.mp4")],
  ["a fragmented MP4", "MP4", fixture("fragments.mp4")],
  ["a Motion JPEG movie", "MOV", fixture("motion-jpeg.mov")],
  ["an AVI", "AVI", fixture("clip.avi")],
  ["a TIFF in strips", "TIF", fixture("strips.tif")],
  ["a big-endian TIFF in tiles", "TIF", fixture("tiles.tif")],
  ["a Nikon raw", "NEF", rawFile("NIKON CORPORATION")],
  ["a Sony raw", "ARW", rawFile("SONY")],
  ["a Pentax raw", "PEF", rawFile("RICOH IMAGING COMPANY, LTD.")],
  ["a DNG from a Pentax", "DNG", rawFile("PENTAX", 5000, [DNG_VERSION_TAG])],
  ["a CR3", "CR3", cr3File()],
  ["a RAF", "RAF", rafFile()],
];
