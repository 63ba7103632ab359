import { MIB, roundUp, viewOf } from "../../base/bytes.js";
import type { Extent } from "../../base/extents.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { Bitmap, WORD_BITS, WORD_BYTES } from "../../scan/bitmap.js";
import { type Kernel, PAGE_BYTES } from "../../scan/kernel.js";
import { LinkTable } from "../../scan/link-table.js";
import type { CardReader } from "./card-reader.js";
import { bytesForEntries, type EntryCodec, entriesInBytes, entryOffset } from "./entry-codec.js";
import { FIRST_CLUSTER } from "./heap.js";

/** Where a volume's FATs are. */
export interface TablePlace {
  readonly codec: EntryCodec;
  /** The offset of each copy that is in use. */
  readonly copies: readonly number[];
  /** One more than the last cluster. Entries from here on are slack. */
  readonly end: number;
}

export interface TableScan {
  readonly place: TablePlace;
  /** One for each copy. Copies that agree with the first share its table. */
  readonly tables: readonly LinkTable[];
  /** Entries 0 and 1 of each copy, which hold no links. */
  readonly headers: readonly (readonly [number, number])[];
  /** The blocks in which the copies differ. Null when they agree. */
  readonly differing: Bitmap | null;
}

/** Copies are compared in blocks of this many entries: one 512-byte sector of FAT32. */
export const BLOCK_ENTRIES = 128;
const BLOCK_BYTES = BLOCK_ENTRIES * WORD_BYTES;
const SMALL_TABLE_BYTES = 16 * MIB;
const LARGE_TABLE_BYTES = 128 * MIB;

/** How a FAT is read. With two buffers for each copy, one is read into while the other is scanned. */
interface Buffering {
  readonly chunkBytes: number;
  readonly buffers: number;
}

/**
 * Fresh memory takes longer to touch than a small FAT takes to scan. The smallest chunk holds all
 * of a FAT12 or FAT16, so those never straddle chunks.
 */
function bufferingFor(tableBytes: number): Buffering {
  if (tableBytes < SMALL_TABLE_BYTES) return { chunkBytes: Math.min(MIB, tableBytes), buffers: 1 };
  return { chunkBytes: tableBytes < LARGE_TABLE_BYTES ? MIB : 2 * MIB, buffers: 2 };
}

/**
 * A chunk as one copy of the FAT has it. The gaps, where it could not be read, are within `bytes`.
 */
interface ChunkCopy {
  readonly bytes: Uint8Array;
  readonly gaps: readonly Extent[];
}

/** One streaming pass over every copy of the FAT, as far as the first is on the card. */
export function scanTable(
  reader: CardReader,
  place: TablePlace,
  onProgress: (fraction: number) => void,
): Promise<TableScan> {
  // A tiny image may claim a huge FAT. Take on only the clusters whose entries are there.
  const present = entriesInBytes(place.codec, reader.region.bytes - place.copies[0]);
  if (present < place.end) reader.incomplete = true;
  const end = Math.max(FIRST_CLUSTER + 1, Math.min(place.end, present));
  return new TableScanner(reader, { ...place, end }).scan(onProgress);
}

class TableScanner {
  private readonly kernel: Kernel;
  private readonly chunkEntries: number;
  private readonly bufferBytes: number;
  private readonly buffers: number;
  private readonly tables: LinkTable[];
  private readonly headers: [number, number][];
  private differing: Bitmap | null = null;

  constructor(
    private readonly reader: CardReader,
    private readonly place: TablePlace,
  ) {
    const { chunkBytes, buffers } = bufferingFor(roundUp(place.end * WORD_BYTES, PAGE_BYTES));
    this.bufferBytes = chunkBytes;
    this.buffers = buffers;
    this.chunkEntries = this.bufferBytes / WORD_BYTES;
    // The copies are compared in the first table's inbox.
    const inboxBytes = place.copies.length * this.buffers * this.bufferBytes;
    const shared = new LinkTable(place.end, place.codec, inboxBytes);
    this.kernel = shared.memory.kernel;
    this.tables = place.copies.map(() => shared);
    this.headers = place.copies.map(() => [0, 0]);
  }

  async scan(onProgress: (fraction: number) => void): Promise<TableScan> {
    const { place } = this;
    const chunks = Math.ceil(place.end / this.chunkEntries);
    const readCopies = (chunk: number): Promise<ChunkCopy[]> =>
      Promise.all(place.copies.map((_, copy) => this.read(chunk, copy)));
    let ahead: Promise<ChunkCopy[]> | null = null;
    for (let chunk = 0; chunk < chunks; chunk++) {
      this.fillGaps(chunk, await (ahead ?? readCopies(chunk)));
      ahead = this.buffers > 1 && chunk + 1 < chunks ? readCopies(chunk + 1) : null;
      this.scanChunk(chunk);
      onProgress((chunk + 1) / chunks);
    }
    for (const table of new Set(this.tables)) table.seal();
    return { place, tables: this.tables, headers: this.headers, differing: this.differing };
  }

  private addressOf(chunk: number, copy: number): number {
    const buffer = copy * this.buffers + (chunk % this.buffers);
    return this.tables[0].memory.inbox + buffer * this.bufferBytes;
  }

  private entriesIn(chunk: number): number {
    return Math.min(this.chunkEntries, this.place.end - chunk * this.chunkEntries);
  }

  private offsetOf(chunk: number, copy: number): number {
    return this.place.copies[copy] + entryOffset(this.place.codec, chunk * this.chunkEntries);
  }

  private async read(chunk: number, copy: number): Promise<ChunkCopy> {
    const needed = bytesForEntries(this.place.codec, this.entriesIn(chunk));
    const length = roundUp(needed, Math.min(PAGE_BYTES, this.reader.region.device.sectorSize));
    const bytes = new Uint8Array(this.kernel.memory, this.addressOf(chunk, copy), length);
    const start = this.offsetOf(chunk, copy);
    const gaps = await this.reader.readInto(start, bytes, `allocation table ${copy + 1}`);
    return { bytes, gaps: gaps.map((gap) => ({ offset: gap.offset - start, bytes: gap.bytes })) };
  }

  private fillGaps(chunk: number, copies: readonly ChunkCopy[]): void {
    const { reader } = this;
    for (const at of shareSectors(copies)) {
      const offset = this.offsetOf(chunk, 0) + at;
      reader.incomplete = true;
      if (reader.region.contains(offset, 1)) {
        reader.lostLinks.push({ offset, bytes: SMALLEST_SECTOR });
      }
    }
  }

  private scanChunk(chunk: number): void {
    const first = chunk * this.chunkEntries;
    const count = roundUp(this.entriesIn(chunk), BLOCK_ENTRIES);
    for (let copy = 0; copy < this.tables.length; copy++) {
      this.normalise(chunk, copy, count);
      if (copy === 0 || !this.compare(chunk, copy, count)) continue;
      if (this.tables[copy] === this.tables[0]) this.tables[copy] = this.tables[0].fork();
    }
    this.tables.forEach((table, copy) => {
      if (copy > 0 && table === this.tables[0]) return;
      table.append(first, new Uint32Array(this.kernel.memory, this.addressOf(chunk, copy), count));
    });
  }

  /** Makes every entry 32 bits wide, and zeroes those that are no cluster's: header and slack. */
  private normalise(chunk: number, copy: number, count: number): void {
    const { codec } = this.place;
    const real = this.entriesIn(chunk);
    const entries = new Uint32Array(this.kernel.memory, this.addressOf(chunk, copy), count);
    if (codec.bits < WORD_BITS) {
      const narrow = viewOf(new Uint8Array(entries.slice().buffer));
      for (let index = 0; index < real; index++) entries[index] = codec.get(narrow, index);
    }
    entries.fill(0, real);
    if (chunk > 0) return;
    this.headers[copy] = [entries[0], entries[1]];
    entries.fill(0, 0, FIRST_CLUSTER);
  }

  /** Records the blocks in which a copy differs from the first, and says whether there were any. */
  private compare(chunk: number, copy: number, count: number): boolean {
    const a = this.addressOf(chunk, 0);
    const b = this.addressOf(chunk, copy);
    const bytes = count * WORD_BYTES;
    let found = false;
    for (let at = 0; at < bytes; ) {
      at += this.kernel.firstDifference(a + at, b + at, bytes - at);
      if (at === bytes) break;
      const block = Math.floor(at / BLOCK_BYTES);
      this.differing ??= new Bitmap(Math.ceil(this.place.end / BLOCK_ENTRIES));
      this.differing.add((chunk * this.chunkEntries) / BLOCK_ENTRIES + block);
      found = true;
      at = (block + 1) * BLOCK_BYTES;
    }
    return found;
  }
}

/** Serves each copy's unreadable sectors from another copy. Returns those that none has. */
function shareSectors(copies: readonly ChunkCopy[]): Set<number> {
  const has = ({ gaps }: ChunkCopy, at: number): boolean =>
    !gaps.some((gap) => at >= gap.offset && at < gap.offset + gap.bytes);
  const missing = new Set<number>();
  for (const { bytes, gaps } of copies) {
    for (const gap of gaps) {
      for (let at = gap.offset; at < gap.offset + gap.bytes; at += SMALLEST_SECTOR) {
        const donor = copies.find((other) => has(other, at));
        if (donor) bytes.set(donor.bytes.subarray(at, at + SMALLEST_SECTOR), at);
        else missing.add(at);
      }
    }
  }
  return missing;
}
