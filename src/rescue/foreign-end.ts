import { type Extent, extentEnd } from "../base/extents.js";
import { SMALLEST_SECTOR } from "../base/sectors.js";
import type { ByteSource } from "../media/byte-source.js";
import { CHUNK_BYTES } from "./destination.js";
import type { Judgement } from "./result.js";

/** Dense data has no run of zeros this long by chance. */
const FEWEST_ZEROS = 8;
/** Data with more runs than this has them of its own, so one of them shows nothing. */
const MOST_RUNS = 4;
/** Less data than this may have few runs only because it is short. */
const FEWEST_BYTES = 32 * SMALLEST_SECTOR;

export const FOREIGN_END: Judgement = {
  state: "uncertain",
  reason: "Another file seems to end in the middle of it, so part of it may be that file's data.",
};

/**
 * Whether another file ends within one of these stretches. Most systems fill a file's last sector
 * with zeros, and that stands out in data that cannot be decoded but has hardly any zeros itself.
 */
export async function holdsForeignEnd(
  copy: ByteSource,
  stretches: readonly Extent[],
): Promise<boolean> {
  for (const stretch of stretches) {
    if (stretch.bytes < FEWEST_BYTES) continue;
    const ends = await endsOfZeroRuns(copy, stretch);
    if (ends.length <= MOST_RUNS && ends.some((end) => end % SMALLEST_SECTOR === 0)) return true;
  }
  return false;
}

/** Where data goes on after each run of zeros. It stops once there are too many. */
async function endsOfZeroRuns(copy: ByteSource, stretch: Extent): Promise<number[]> {
  const ends: number[] = [];
  const end = Math.min(copy.bytes, extentEnd(stretch));
  let zeros = 0;
  for (let offset = stretch.offset; offset < end; offset += CHUNK_BYTES) {
    const bytes = await copy.read(offset, Math.min(CHUNK_BYTES, end - offset));
    for (let at = 0; at < bytes.length; at++) {
      if (bytes[at] === 0) {
        zeros++;
        continue;
      }
      if (zeros >= FEWEST_ZEROS && ends.push(offset + at) > MOST_RUNS) return ends;
      zeros = 0;
      // No run that counts can lie between two bytes of data this close.
      while (at + FEWEST_ZEROS < bytes.length && bytes[at + FEWEST_ZEROS] !== 0) at += FEWEST_ZEROS;
    }
  }
  return ends;
}
