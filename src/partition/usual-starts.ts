import { GIB, MIB } from "../base/bytes.js";
import { MBR_BYTES } from "./mbr.js";

/** In bytes: where SDHC and SDXC cards, fdisk, Windows, macOS and DOS start a volume. */
export const USUAL_STARTS: readonly number[] = [
  8192, 32768, 65536, 131072, 2048, 16384, 63, 32, 64, 128, 256,
].map((sector) => sector * MBR_BYTES);

/** Cards up to 2 GB align their data instead, so their volume starts at some odd sector in here. */
export const SMALL_CARD_SECTORS = { first: 17, end: 512 } as const;

const SD_BOUNDARIES = [
  { upTo: 32 * GIB, boundary: 4 * MIB },
  { upTo: 128 * GIB, boundary: 16 * MIB },
  { upTo: 512 * GIB, boundary: 32 * MIB },
] as const;
const LARGEST_SD_BOUNDARY = 64 * MIB;

/**
 * The SD Association's boundary unit for an SDHC or SDXC card of this size. In its standard layout
 * the volume starts one unit in, and the data area two or three.
 */
export function sdBoundaryOf(cardBytes: number): number {
  return SD_BOUNDARIES.find(({ upTo }) => cardBytes <= upTo)?.boundary ?? LARGEST_SD_BOUNDARY;
}
