import { BYTE_BITS, hasAscii } from "../../base/bytes.js";
import { bytesIn, type Extent, extentEnd } from "../../base/extents.js";
import type { ByteSource } from "../byte-source.js";
import { JPEG_START } from "../jpeg/recognise.js";
import { SIGNATURE_BYTES } from "../magic.js";
import type { Validator, ValidatorOptions } from "../media-kind.js";
import { type Part, PartsValidator } from "../parts.js";
import { jpegPart, previewPart, sensorPart } from "../raw-parts.js";
import { damaged, REASON, settledValidator } from "../verdicts.js";
import { readContents, type TiffImage } from "./contents.js";
import { TAG } from "./layout.js";
import { tiffExtension } from "./recognise.js";

const COMPRESSION = { none: 1, lzw: 5, oldJpeg: 6, jpeg: 7, deflate: 8, lossyJpeg: 34892 };
/** Bare samples: TIFF's own, and the packed ones of Nikon, Epson, Samsung and Pentax. */
const UNCODED = [COMPRESSION.none, 32769, 32770, 32773];
/** Other makers give that compression to data that is not JPEG. */
const TRUE_JPEG_IN = ["DNG", "TIF", "ARW"];
const COLOUR_FILTER_ARRAY = 32803;
const WORD_BYTES = 2;
const BIG_TIFF_HEADERS = ["II+\0", "MM\0+"];

export async function openTiffValidator(
  source: ByteSource,
  options?: ValidatorOptions,
): Promise<Validator | null> {
  const head = await source.read(0, SIGNATURE_BYTES);
  if (BIG_TIFF_HEADERS.some((header) => hasAscii(head, 0, header))) return null;
  const extension = tiffExtension(head);
  const contents = extension && (await readContents(source));
  if (!contents) return settledValidator(damaged(REASON.foreignStart, 0));

  const { images, openEndedAt } = contents;
  const parts = contents.previews.map((place) => previewPart(place, options));
  if (openEndedAt !== null) {
    parts.push(sensorPart({ offset: openEndedAt, bytes: source.bytes - openEndedAt }, true));
    return PartsValidator.of(parts);
  }
  // Without its directory the main image goes unseen, and only a thumbnail would be checked.
  const lacksDirectory = contents.hasLostDirectory || contents.hasEmptyDirectory;
  const explainsFile = bytesIn(images[0]?.pieces ?? []) > source.bytes / 2;
  if (lacksDirectory && !explainsFile) return settledValidator(damaged(REASON.garbledHeader, 0));
  if (images.length === 0) return null;

  const main = await mainParts(images[0], extension, options);
  const others = await Promise.all(
    images.slice(1).map((image) => otherParts(source, image, extension, options)),
  );
  // In the old JPEG compression, what looks like a preview is a header for the strips.
  const isOldJpeg = extension === "TIF" && (await compressionOf(images[0])) === COMPRESSION.oldJpeg;
  return PartsValidator.of([main, isOldJpeg ? [] : parts, ...others].flat(), contents.dataEnd);
}

async function compressionOf({ directory }: TiffImage): Promise<number> {
  const [compression = COMPRESSION.none] = await directory.numbers(TAG.compression);
  return compression;
}

async function holdsJpegs(image: TiffImage, extension: string): Promise<boolean> {
  const compression = await compressionOf(image);
  const isJpeg = compression === COMPRESSION.jpeg || compression === COMPRESSION.lossyJpeg;
  return isJpeg && TRUE_JPEG_IN.includes(extension) && !image.directory.tags.has(TAG.jpegTables);
}

async function mainParts(
  image: TiffImage,
  extension: string,
  options?: ValidatorOptions,
): Promise<Part[]> {
  const { directory, pieces } = image;
  if (extension === "CR2" || (await holdsJpegs(image, extension))) {
    return pieces.map((piece) => jpegPart(piece, options));
  }
  const compression = await compressionOf(image);
  const [photometric] = await directory.numbers(TAG.photometric);
  const isSensorData = extension !== "TIF" || photometric === COLOUR_FILTER_ARRAY;
  const isUncoded = UNCODED.includes(compression);
  // A developed picture may be black or white, tiles are padded, and Deflate codes flat as zeros.
  const mayBeBlank = isSensorData
    ? compression === COMPRESSION.deflate || (isUncoded && directory.tags.has(TAG.tileOffsets))
    : compression !== COMPRESSION.lzw;
  if (mayBeBlank) return [];
  const whiteIsOnes = isUncoded && !(await hasSpareBits(image));
  return joined(pieces).map((place) => sensorPart(place, whiteIsOnes));
}

/** Whether each sample has a word to itself, and does not fill it. */
async function hasSpareBits({ directory, pieces }: TiffImage): Promise<boolean> {
  const [[width], [height], [bits]] = await Promise.all(
    [TAG.width, TAG.height, TAG.sampleBits].map((id) => directory.numbers(id)),
  );
  return bits < WORD_BYTES * BYTE_BITS && bytesIn(pieces) === width * height * WORD_BYTES;
}

async function otherParts(
  source: ByteSource,
  image: TiffImage,
  extension: string,
  options?: ValidatorOptions,
): Promise<Part[]> {
  const { pieces } = image;
  // A CR2 gives this compression to its large preview, and at times to bare pixels.
  const isCanonPreview =
    extension === "CR2" &&
    (await compressionOf(image)) === COMPRESSION.oldJpeg &&
    hasAscii(await source.read(pieces[0].offset, JPEG_START.length), 0, JPEG_START);
  if (!isCanonPreview && !(await holdsJpegs(image, extension))) return [];
  return pieces.map((piece) => previewPart(piece, options));
}

/** A strip may be a single row, which is too short for a blank stretch to show. */
function joined(pieces: readonly Extent[]): Extent[] {
  const runs: Extent[] = [];
  for (const piece of pieces) {
    const last = runs.at(-1);
    if (!last || extentEnd(last) !== piece.offset) runs.push(piece);
    else runs[runs.length - 1] = { offset: last.offset, bytes: last.bytes + piece.bytes };
  }
  return runs;
}
