import { BYTE_BITS } from "../base/bytes.js";
import { CLIP_KINDS } from "./clip-kinds.js";
import type { MediaKind, Opening } from "./media-kind.js";
import { STILL_KINDS } from "./still-kinds.js";

const KINDS: readonly MediaKind[] = [...STILL_KINDS, ...CLIP_KINDS];

export { SIGNATURE_BYTES } from "./magic.js";

/** For a prefilter of sectors: see `mayStartFile`. */
export const OPENINGS: readonly Opening[] = KINDS.flatMap((kind) => kind.openings);

export interface Recognised {
  readonly kind: MediaKind;
  /** In upper case. */
  readonly extension: string;
}

/** Takes an extension in upper case. */
export function kindOfExtension(extension: string | null): MediaKind | undefined {
  return KINDS.find(({ extensions }) => extension !== null && extensions.includes(extension));
}

/** The notes that macOS and the Windows recycle bin keep of a file go by its extension. */
const SIDE_FILE_NAME = /^(\._|\$I[0-9A-Z]{6}\.)/;

/** The kind that a file's name, or its path, promises. */
export function kindOfName(path: string): MediaKind | undefined {
  const name = path.slice(path.lastIndexOf("/") + 1);
  const dot = name.lastIndexOf(".");
  if (dot < 0 || SIDE_FILE_NAME.test(name)) return undefined;
  return kindOfExtension(name.slice(dot + 1).toUpperCase());
}

/**
 * The kind that a file's first bytes show. It is also evidence that a file starts here, so whatever
 * recurs inside files does not count: a movie's later boxes, a ZIP member, an MP3 frame, or a JPEG
 * with no header of its own, as raws hold their previews.
 */
export function recognise(head: Uint8Array): Recognised | null {
  for (const kind of KINDS) {
    const extension = kind.recognise(head);
    if (extension) return { kind, extension };
  }
  return null;
}

/** The kind of a start that `recognise` leaves out, because it also occurs inside files. */
export function recogniseBare(head: Uint8Array): Recognised | null {
  for (const kind of KINDS) {
    const extension = kind.recogniseBare?.(head);
    if (extension) return { kind, extension };
  }
  return null;
}

export function extensionOf(head: Uint8Array): string | null {
  return recognise(head)?.extension ?? null;
}

interface OpeningTable {
  readonly offset: number;
  /** 1 for each pair of bytes that some kind has at the offset. */
  readonly isOpening: Uint8Array;
}

const PAIR_VALUES = 0x10000;
let openingTables: readonly OpeningTable[] | undefined;

function buildOpeningTables(): OpeningTable[] {
  const byOffset = new Map<number, Uint8Array>();
  for (const [offset, pair] of OPENINGS) {
    const isOpening = byOffset.get(offset) ?? new Uint8Array(PAIR_VALUES);
    isOpening[(pair.charCodeAt(0) << BYTE_BITS) | pair.charCodeAt(1)] = 1;
    byOffset.set(offset, isOpening);
  }
  return Array.from(byOffset, ([offset, isOpening]) => ({ offset, isOpening }));
}

/** A quick test that rules out nearly every sector as the start of a file that can be measured. */
export function mayStartFile(bytes: Uint8Array, at: number): boolean {
  openingTables ??= buildOpeningTables();
  for (const { offset, isOpening } of openingTables) {
    if (isOpening[(bytes[at + offset] << BYTE_BITS) | bytes[at + offset + 1]] === 1) return true;
  }
  return false;
}
