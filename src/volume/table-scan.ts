import { KIB, roundUp, viewOf } from "../block/bytes.js";
import type { Extent } from "../block/region.js";
import { Bitmap, WORD_BITS, WORD_BYTES } from "../scan/bitmap.js";
import { createKernel } from "../scan/create-kernel.js";
import { type Kernel, WORKSPACE_START } from "../scan/kernel.js";
import { LinkTable } from "../scan/link-table.js";
import type { CardReader } from "./card-reader.js";
import { bytesForEntries, type EntryCodec, entriesInBytes, entryOffset } from "./entry-codec.js";
import { FIRST_CLUSTER } from "./heap.js";
import { SMALLEST_SECTOR } from "./sector-sizes.js";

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
/** Holds all of a FAT12 or FAT16, so those never straddle chunks. */
const CHUNK_BYTES = 512 * KIB;
const PAGE_BYTES = 4096;
/** One set of buffers is being read while the other is scanned. */
const BUFFER_SETS = 2;

/** One streaming pass over every copy of the FAT. */
export function scanTable(
  reader: CardReader,
  place: TablePlace,
  onProgress: (fraction: number) => void,
): Promise<TableScan> {
  return new TableScanner(reader, place).scan(onProgress);
}

class TableScanner {
  private readonly kernel: Kernel;
  private readonly chunkEntries: number;
  private readonly bufferBytes: number;
  private readonly tables: LinkTable[];
  private readonly headers: [number, number][];
  private differing: Bitmap | null = null;

  constructor(
    private readonly reader: CardReader,
    private readonly place: TablePlace,
  ) {
    this.bufferBytes = Math.min(CHUNK_BYTES, roundUp(place.end * WORD_BYTES, PAGE_BYTES));
    this.chunkEntries = this.bufferBytes / WORD_BYTES;
    // After the read buffers come one for the kernel's two bitmaps, and one for its jumps.
    const buffers = BUFFER_SETS * place.copies.length + 2;
    this.kernel = createKernel(buffers * this.bufferBytes + PAGE_BYTES);
    const shared = new LinkTable(place.end, place.codec);
    this.tables = place.copies.map(() => shared);
    this.headers = place.copies.map(() => [0, 0]);
  }

  async scan(onProgress: (fraction: number) => void): Promise<TableScan> {
    const { place, reader } = this;
    // A tiny image may claim a huge FAT: scan only what is there.
    const present = entriesInBytes(place.codec, reader.region.bytes - place.copies[0]);
    if (present < place.end) reader.incomplete = true;
    const chunks = Math.ceil(Math.min(place.end, present) / this.chunkEntries);

    let reading = chunks > 0 ? this.readChunk(0) : null;
    for (let chunk = 0; reading; chunk++) {
      await reading;
      reading = chunk + 1 < chunks ? this.readChunk(chunk + 1) : null;
      this.scanChunk(chunk);
      onProgress((chunk + 1) / chunks);
    }
    for (const table of new Set(this.tables)) table.seal();
    return { place, tables: this.tables, headers: this.headers, differing: this.differing };
  }

  private bufferAt(index: number): number {
    return WORKSPACE_START + index * this.bufferBytes;
  }

  private addressOf(chunk: number, copy: number): number {
    return this.bufferAt((chunk % BUFFER_SETS) * this.place.copies.length + copy);
  }

  private entriesIn(chunk: number): number {
    return Math.min(this.chunkEntries, this.place.end - chunk * this.chunkEntries);
  }

  private async readChunk(chunk: number): Promise<void> {
    const { codec, copies } = this.place;
    const start = entryOffset(codec, chunk * this.chunkEntries);
    const needed = bytesForEntries(codec, this.entriesIn(chunk));
    const length = roundUp(needed, Math.min(PAGE_BYTES, this.reader.region.device.sectorSize));
    const buffers = copies.map(
      (_, copy) => new Uint8Array(this.kernel.memory, this.addressOf(chunk, copy), length),
    );
    const gaps = await Promise.all(
      copies.map(async (offset, copy) => {
        const what = `allocation table ${copy + 1}`;
        const found = await this.reader.readInto(offset + start, buffers[copy], what);
        return found.map((gap) => ({ offset: gap.offset - offset - start, bytes: gap.bytes }));
      }),
    );
    for (const at of fillGaps(buffers, gaps)) {
      const offset = copies[0] + start + at;
      this.reader.incomplete = true;
      if (this.reader.region.contains(offset, 1)) {
        this.reader.lostLinks.push({ offset, bytes: SMALLEST_SECTOR });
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
    const { kernel } = this;
    const used = this.bufferAt(BUFFER_SETS * this.tables.length);
    const words = count / WORD_BITS;
    const sequential = used + this.bufferBytes / 2;
    const jumps = used + this.bufferBytes;
    this.tables.forEach((table, copy) => {
      if (copy > 0 && table === this.tables[0]) return;
      const entries = this.addressOf(chunk, copy);
      const { mask } = this.place.codec;
      const jumpCount = kernel.classify(entries, count, first, mask, used, sequential, jumps);
      table.append(
        first,
        new Int32Array(kernel.memory, used, words),
        new Int32Array(kernel.memory, sequential, words),
        new Uint32Array(kernel.memory, jumps, jumpCount),
      );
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
function fillGaps(
  buffers: readonly Uint8Array[],
  gaps: readonly (readonly Extent[])[],
): Set<number> {
  const lacks = (copy: number, at: number): boolean =>
    gaps[copy].some((gap) => at >= gap.offset && at < gap.offset + gap.bytes);
  const missing = new Set<number>();
  gaps.forEach((gapsOfCopy, copy) => {
    for (const gap of gapsOfCopy) {
      for (let at = gap.offset; at < gap.offset + gap.bytes; at += SMALLEST_SECTOR) {
        const donor = buffers.find((_, other) => !lacks(other, at));
        if (donor) buffers[copy].set(donor.subarray(at, at + SMALLEST_SECTOR), at);
        else missing.add(at);
      }
    }
  });
  return missing;
}
