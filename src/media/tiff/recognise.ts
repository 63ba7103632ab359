import { hasAscii } from "../../base/bytes.js";
import { extensionByMagic, type Magic } from "../magic.js";
import {
  decodeFirstDirectory,
  decodeNumbers,
  PHOTOMETRIC_RGB,
  TAG,
  tiffLayoutOf,
} from "./layout.js";

const MAGIC: readonly Magic[] = [
  ["CR2", [0, "II*\0"], [8, "CR\x02"]],
  ["ORF", [0, "IIRO\x08\0\0\0"]],
  ["ORF", [0, "IIRS\x08\0\0\0"]],
  ["ORF", [0, "MMOR\0\0\0\x08"]],
  ["RW2", [0, "IIU\0"], [5, "\0\0\0"]],
];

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
const SUBFILE_PREVIEW = 1;

export function tiffExtension(head: Uint8Array): string | null {
  return extensionByMagic(head, MAGIC) ?? extensionByTags(head);
}

function extensionByTags(head: Uint8Array): string | null {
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
