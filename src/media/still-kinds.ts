import { hasAscii } from "../base/bytes.js";
import { startsBareJpeg, startsJpegFile } from "./jpeg/recognise.js";
import { extensionByMagic, type Magic, PNG_SIGNATURE, startsCrw, startsRaf } from "./magic.js";
import type { MediaKind } from "./media-kind.js";
import { readPreview } from "./preview.js";
import { tiffExtension } from "./tiff/recognise.js";

export const JPEG_KIND: MediaKind = {
  extensions: ["JPG", "JPEG", "JPE", "MPO", "THM"],
  openings: [[0, "\xff\xd8"]],
  recognise: (head) => (startsJpegFile(head) ? "JPG" : null),
  recogniseBare: (head) => (startsBareJpeg(head) ? "JPG" : null),
  measure: async (source, options) =>
    (await import("./jpeg/measure.js")).measureJpeg(source, options),
  openValidator: async (source, options) =>
    (await import("./jpeg/motion-clip.js")).openPhotoValidator(source, options),
  describe: async (source) => (await import("./jpeg/describe.js")).describeJpeg(source),
};

const TIFF_KIND: MediaKind = {
  extensions: "TIF TIFF DNG GPR CR2 NEF NRW ARW SR2 PEF ORF SRW 3FR IIQ ERF DCR MEF RW2 RWL".split(
    " ",
  ),
  openings: [
    [0, "II"],
    [0, "MM"],
  ],
  recognise: tiffExtension,
  measure: async (source) => (await import("./tiff/measure.js")).measureTiff(source),
  openValidator: async (source, options) =>
    (await import("./tiff/validator.js")).openTiffValidator(source, options),
  describe: async (source) => (await import("./tiff/describe.js")).describeRaw(source),
};

const RAF_KIND: MediaKind = {
  extensions: ["RAF"],
  openings: [[0, "FU"]],
  recognise: (head) => (startsRaf(head) ? "RAF" : null),
  measure: async (source) => (await import("./raf/raf.js")).measureRaf(source),
  openValidator: async (source, options) =>
    (await import("./raf/raf.js")).openRafValidator(source, options),
  describe: async (source) => (await import("./raf/raf.js")).describeRaf(source),
};

const CRW_KIND: MediaKind = {
  extensions: ["CRW"],
  openings: [[0, "II"]],
  recognise: (head) => (startsCrw(head) ? "CRW" : null),
  measure: async (source) => (await import("./crw/crw.js")).measureCrw(source),
  openValidator: async (source, options) =>
    (await import("./crw/crw.js")).openCrwValidator(source, options),
  describe: async (source) => (await import("./crw/crw.js")).describeCrw(source),
};

const PNG_KIND: MediaKind = {
  extensions: ["PNG"],
  openings: [[0, "\x89P"]],
  recognise: (head) => (hasAscii(head, 0, PNG_SIGNATURE) ? "PNG" : null),
  measure: async (source) => (await import("./png/chunks.js")).measurePng(source),
  openValidator: async () => new (await import("./png/validator.js")).PngValidator(),
  describe: async (source) => ({
    preview: await readPreview(source, { offset: 0, bytes: source.bytes }),
  }),
};

const UNCHECKED_MAGIC: readonly Magic[] = [
  ["MRW", [0, "\0MRM"], [8, "\0PRD"]],
  ["X3F", [0, "FOVb"], [7, "\0"]],
  ["MKV", [0, "\x1a\x45\xdf\xa3"]],
  ["GIF", [0, "GIF87a"]],
  ["GIF", [0, "GIF89a"]],
  ["PSD", [0, "8BPS\0\x01"]],
  ["WEBP", [0, "RIFF"], [8, "WEBP"]],
];

/** Pictures and clips that are known by their first bytes, and no further. */
const UNCHECKED_KIND: MediaKind = {
  extensions: UNCHECKED_MAGIC.map(([extension]) => extension),
  openings: [],
  recognise: (head) => extensionByMagic(head, UNCHECKED_MAGIC),
};

/** It has no extensions, as it is no photo: only the start of one is of use, as evidence. */
const DOCUMENT_KIND: MediaKind = {
  extensions: [],
  openings: [],
  recognise: (head) => (hasAscii(head, 0, "%PDF-") ? "PDF" : null),
};

export const STILL_KINDS: readonly MediaKind[] = [
  JPEG_KIND,
  TIFF_KIND,
  RAF_KIND,
  CRW_KIND,
  PNG_KIND,
  UNCHECKED_KIND,
  DOCUMENT_KIND,
];
