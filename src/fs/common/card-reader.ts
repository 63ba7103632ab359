import { throwIfCancelled } from "../../base/card-error.js";
import type { Extent } from "../../base/extents.js";
import type { Region } from "../../device/region.js";
import type { Run } from "../../scan/bitmap.js";
import type { Heap } from "./heap.js";
import { END_MARK, SLOT_BYTES } from "./slots.js";

/** A part of the volume's own structures that the card failed to read. */
export interface Unreadable extends Extent {
  /** What was there: "the boot sector". */
  readonly what: string;
  readonly path?: string;
}

/** Reads a volume's structures for a check, and remembers what could not be read. */
export class CardReader {
  readonly unreadable: Unreadable[] = [];
  /**
   * The holes that it met, in an image with a map. They read as wiped sectors, which a repair can
   * mend, so they do not make the check incomplete.
   */
  readonly holes: Unreadable[] = [];
  /** Something that had no other copy was not there, so unowned space may have an unseen owner. */
  incomplete = false;
  /** The parts of the first FAT that no copy could supply. */
  readonly lostLinks: Extent[] = [];

  constructor(
    readonly region: Region,
    private readonly signal?: AbortSignal,
  ) {}

  /** A reader for one of several attempts. It starts with what this one could not read. */
  fork(): CardReader {
    const reader = new CardReader(this.region, this.signal);
    reader.unreadable.push(...this.unreadable);
    reader.holes.push(...this.holes);
    return reader;
  }

  /** Fills `into`, with zeros where it cannot, and returns those gaps. */
  async readInto(
    offset: number,
    into: Uint8Array,
    what: string,
    path?: () => string,
  ): Promise<Extent[]> {
    throwIfCancelled(this.signal);
    const gaps = await this.region.readStored(offset, into, { signal: this.signal });
    for (const gap of gaps) {
      // What lies past the end is reported as a volume cut short, not as a failing card.
      const bytes = Math.min(gap.bytes, this.region.bytes - gap.offset);
      if (bytes > 0) this.unreadable.push({ offset: gap.offset, bytes, what, path: path?.() });
    }
    for (const hole of this.region.holesIn({ offset, bytes: into.length })) {
      if (path && followsEndOfFolder(into, hole.offset - offset)) continue;
      this.holes.push({ ...hole, what, path: path?.() });
    }
    return gaps;
  }

  /** For a structure that has a backup: a gap in it does not make the check incomplete. */
  async readCopy(offset: number, length: number, what: string): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    await this.readInto(offset, bytes, what);
    return bytes;
  }

  async read(
    offset: number,
    length: number,
    what: string,
    path?: () => string,
  ): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    await this.readSoleCopy(offset, bytes, what, path);
    return bytes;
  }

  async readRuns(heap: Heap, runs: readonly Run[], what: string): Promise<Uint8Array> {
    const bytes = new Uint8Array(heap.bytesIn(runs));
    let at = 0;
    for (const run of runs) {
      const part = bytes.subarray(at, at + run.count * heap.clusterBytes);
      await this.readSoleCopy(heap.offsetOf(run.start), part, what);
      at += part.length;
    }
    return bytes;
  }

  private async readSoleCopy(
    offset: number,
    into: Uint8Array,
    what: string,
    path?: () => string,
  ): Promise<void> {
    const gaps = await this.readInto(offset, into, what, path);
    if (gaps.length > 0) this.incomplete = true;
  }
}

/** Most of a folder's cluster is unused, and a hole there has cost nothing. */
function followsEndOfFolder(folder: Uint8Array, at: number): boolean {
  return at >= SLOT_BYTES && folder[at - SLOT_BYTES] === END_MARK;
}
