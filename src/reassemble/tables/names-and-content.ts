import { splitName } from "../../fs/common/names.js";
import type { ClusterStart } from "./table-evidence.js";

const JPEG_NAME = /^\.(jpe?g|thm|mpo)$/i;
const SIGNED_NAME = /^\.(jpe?g|thm|mpo|mp4|mov|cr[23]|nef|arw|raf|orf|rw2|dng)$/i;

export function isJpegName(name: string): boolean {
  return JPEG_NAME.test(splitName(name)[1]);
}

/** Whether files of this name start with a signature that we know. */
export function shouldBeSigned(name: string): boolean {
  return SIGNED_NAME.test(splitName(name)[1]);
}

/** Whether a cluster starts a file of clearly another kind than the name says. */
export function startsAnotherKind(name: string, { extension }: ClusterStart): boolean {
  return extension !== null && isJpegName(name) !== JPEG_NAME.test(`.${extension}`);
}
