import { extentEnd } from "../base/extents.js";
import { formatBytes } from "../base/wording.js";
import { CardBytes } from "../fs/common/card-bytes.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { EntryRecord } from "../fs/common/contents.js";
import { extentsOfRuns } from "../fs/common/run-extents.js";
import type { Run } from "../scan/bitmap.js";

/** A file's data, as far as the target has it. */
export interface FileData {
  readonly data: CardBytes;
  /** The zeros that follow it: the part of an exFAT file that was never written. */
  readonly padding: number;
  /** What lies past the end of a target that is cut short. */
  readonly missingBytes: number;
  /** Where it starts on the target. */
  readonly offset: number | null;
}

export function dataOf(
  { region, heap }: CheckedVolume,
  runs: readonly Run[],
  size: number,
  entry: EntryRecord | null,
): FileData {
  const stored = Math.min(size, heap.bytesIn(runs));
  const written =
    entry && entry.validSize < entry.size ? Math.min(entry.validSize, stored) : stored;
  const extents = extentsOfRuns(heap, runs, written);
  const present = extents.slice(
    0,
    extents.findLastIndex(({ offset }) => offset < region.bytes) + 1,
  );
  const last = present.pop();
  if (last) present.push({ ...last, bytes: Math.min(extentEnd(last), region.bytes) - last.offset });

  const data = new CardBytes(region, present);
  const missingBytes = written - data.bytes;
  const offset = runs.length > 0 ? region.offset + heap.offsetOf(runs[0].start) : null;
  return { data, padding: missingBytes > 0 ? 0 : stored - written, missingBytes, offset };
}

export function sizeOf({ data, padding }: FileData): number {
  return data.bytes + padding;
}

export function cutShortReason({ data, missingBytes }: FileData): string {
  const part = data.bytes > 0 ? `Its last ${formatBytes(missingBytes)}` : "All of it";
  return `${part} would lie past the end of this card or image.`;
}
