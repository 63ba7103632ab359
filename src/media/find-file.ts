import { isFilledWith, roundUp } from "../base/bytes.js";
import type { Extent } from "../base/extents.js";
import { startsBareMovie } from "./boxes.js";
import { type ByteSource, isSound, type Measure, sourceFrom } from "./byte-source.js";
import { startsBareJpeg } from "./jpeg.js";
import { familyOf } from "./measure.js";
import { extensionOf, SIGNATURE_BYTES, startsExifJpeg } from "./signature.js";

/** Files start on a multiple of this, whatever the cluster size was when they were written. */
export const START_ALIGNMENT = 512;

export interface FoundFile {
  readonly extension: string;
  readonly measure: Measure;
}

/** The first two bytes of each format that can be measured. Box files have a type instead. */
const OPENINGS = ["\xff\xd8", "II", "MM", "FU", "RI"];
const BOX_TYPE_OPENINGS = ["ft", "pn", "md", "mo", "wi"];
const BOX_TYPE_OFFSET = 4;
const PAIR_VALUES = 0x10000;
const ZERO_SLACK_BYTES = 8;

function pairTable(pairs: readonly string[]): Uint8Array {
  const table = new Uint8Array(PAIR_VALUES);
  for (const pair of pairs) table[(pair.charCodeAt(0) << 8) | pair.charCodeAt(1)] = 1;
  return table;
}

const IS_OPENING = pairTable(OPENINGS);
const IS_BOX_TYPE_OPENING = pairTable(BOX_TYPE_OPENINGS);

/** A quick test that rules out nearly every sector. */
export function mayStartFile(bytes: Uint8Array, at: number): boolean {
  const typeAt = at + BOX_TYPE_OFFSET;
  return (
    IS_OPENING[(bytes[at] << 8) | bytes[at + 1]] === 1 ||
    IS_BOX_TYPE_OPENING[(bytes[typeAt] << 8) | bytes[typeAt + 1]] === 1
  );
}

/**
 * The file that starts `source`, if one does. What lies `withinAnother` file's data may be that
 * file's own preview or frame, and has to show that it is not.
 */
export async function findFile(
  source: ByteSource,
  withinAnother: boolean,
): Promise<FoundFile | null> {
  const head = await source.read(0, SIGNATURE_BYTES);
  const signed = extensionOf(head);
  const extension = signed ?? (withinAnother ? null : bareExtensionOf(head));
  const measure = await familyOf(extension)?.measure(source);
  if (!extension || !measure || (!signed && !isSound(measure))) return null;

  if (withinAnother && extension === "JPG" && !startsExifJpeg(head)) {
    // A movie's frame is followed at once by the next; a file, by the rest of its sector.
    const slack = await source.read(measure.bytes, ZERO_SLACK_BYTES);
    if (!isSound(measure) || !isFilledWith(slack, 0)) return null;
  }
  return { extension, measure };
}

function bareExtensionOf(head: Uint8Array): string | null {
  if (startsBareJpeg(head)) return "JPG";
  return startsBareMovie(head) ? "MOV" : null;
}

/**
 * Where another file starts within `part` of a file's picture data, or null. The headers of a raw
 * or a movie give its length whether or not its data is still there, so this is what shows damage.
 */
export async function findIntruder(
  source: ByteSource,
  { payload }: Measure,
  part: Extent,
): Promise<number | null> {
  const bytes = await source.read(part.offset, part.bytes);
  const first = roundUp(part.offset, START_ALIGNMENT) - part.offset;
  for (let at = first; at < bytes.length; at += START_ALIGNMENT) {
    if (!mayStartFile(bytes, at)) continue;
    const start = part.offset + at;
    const isInside = payload.some(
      (data) => start > data.offset && start < data.offset + data.bytes,
    );
    if (isInside && (await findFile(sourceFrom(source, start), true))) return start;
  }
  return null;
}
