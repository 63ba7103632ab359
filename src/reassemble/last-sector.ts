import { isFilledWith, roundDown } from "../base/bytes.js";
import { SMALLEST_SECTOR } from "../base/sectors.js";

/** The data before a file's end, and the zeros after it, that it takes to show the end. */
const END_BYTES = 4;

/** A file's last sector, cut where its size says. */
export interface LastSector {
  readonly data: Uint8Array;
  readonly slack: Uint8Array;
}

/** `size` is above 0. `readSector` takes an offset in the file. */
export async function readLastSector(
  size: number,
  readSector: (offset: number) => Promise<Uint8Array>,
): Promise<LastSector> {
  const start = roundDown(size - 1, SMALLEST_SECTOR);
  const sector = await readSector(start);
  return { data: sector.subarray(0, size - start), slack: sector.subarray(size - start) };
}

/** Whether data stops just where the size says: most systems zero the rest of the last sector. */
export function stopsAtZeros({ data, slack }: LastSector): boolean {
  const hasData = !isFilledWith(data.subarray(-END_BYTES), 0);
  return hasData && slack.length >= END_BYTES && isFilledWith(slack, 0);
}
