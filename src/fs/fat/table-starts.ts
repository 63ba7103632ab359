import { MIB, viewOf } from "../../base/bytes.js";
import { BOOT_BYTES } from "../../base/sectors.js";
import type { Region } from "../../device/region.js";
import { startsLikeATable } from "./table-header.js";

/** SD cards pad the reserved area, and put the volume 4 MiB in. */
const FIRST_TABLE_WITHIN = 12 * MIB;
/** A FAT takes at most 4 bytes for each 512 that it maps. */
const BYTES_PER_TABLE_BYTE = 128;
const LARGEST_TABLE = 256 * MIB;

/** Where the first two FATs start, as far as they can be found. */
export async function findTableStarts(region: Region): Promise<number[]> {
  const starts: number[] = [];
  const chunk = new Uint8Array(MIB);
  let end = Math.min(region.bytes, FIRST_TABLE_WITHIN);
  for (let offset = 0; offset < end; offset += chunk.length) {
    await region.readAround(offset, chunk);
    for (let at = 0; at < chunk.length; at += BOOT_BYTES) {
      if (offset + at === 0 || !startsLikeATable(viewOf(chunk.subarray(at)))) continue;
      if (starts.push(offset + at) === 2) return starts;
      end = starts[0] + Math.min(LARGEST_TABLE, region.bytes / BYTES_PER_TABLE_BYTE) + chunk.length;
    }
  }
  return starts;
}
