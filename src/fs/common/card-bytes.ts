import { concatBytes, KIB, MIB } from "../../base/bytes.js";
import { isCardError } from "../../base/card-error.js";
import type { Extent } from "../../base/extents.js";
import { extentEnd, subtractExtents } from "../../base/extents.js";
import type { Region } from "../../device/region.js";
import type { ByteSource } from "../../media/byte-source.js";

export const BLOCK_BYTES: number = MIB;
/** Enough for a large JPEG to be measured and then copied with one read of the card. */
const CACHED_BLOCKS = 32;
const RETRY_BYTES = 32 * KIB;

/** Stretches of a card, read as one file. What cannot be read comes back as zeros. */
export class CardBytes implements ByteSource {
  readonly bytes: number = 0;
  /** Where each extent starts among these bytes. */
  private readonly starts: number[] = [];
  private readonly blocks = new Map<number, Promise<Uint8Array>>();
  private readonly gapsByBlock = new Map<number, Extent[]>();

  constructor(
    readonly region: Region,
    readonly extents: readonly Extent[],
  ) {
    for (const extent of extents) {
      this.starts.push(this.bytes);
      this.bytes += extent.bytes;
    }
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    const end = Math.min(this.bytes, offset + length);
    const parts: Uint8Array[] = [];
    for (let at = offset; at < end; ) {
      const within = at % BLOCK_BYTES;
      const block = await this.blockAt(Math.floor(at / BLOCK_BYTES));
      const part = block.subarray(within, within + end - at);
      parts.push(part);
      at += part.length;
    }
    return parts.length === 1 ? parts[0] : concatBytes(parts);
  }

  /** Where some of these bytes are in the region. */
  locate(offset: number, length: number): Extent[] {
    const end = Math.min(this.bytes, offset + length);
    const located: Extent[] = [];
    let index = lastAtOrBefore(this.starts.length, (item) => this.starts[item], offset);
    for (let at = offset; at < end; index++) {
      const skip = at - this.starts[index];
      const bytes = Math.min(end - at, this.extents[index].bytes - skip);
      located.push({ offset: this.extents[index].offset + skip, bytes });
      at += bytes;
    }
    return located;
  }

  /** The reverse of `locate`, for extents that are in order and hold that offset. */
  positionOf(regionOffset: number): number {
    const { extents } = this;
    const index = lastAtOrBefore(extents.length, (item) => extents[item].offset, regionOffset);
    return this.starts[index] + regionOffset - extents[index].offset;
  }

  /** How much of this stretch has been asked for and could not be read. */
  unreadableIn(offset: number, length: number): number {
    const end = offset + length;
    let total = 0;
    for (let block = Math.floor(offset / BLOCK_BYTES); block * BLOCK_BYTES < end; block++) {
      for (const gap of this.gapsByBlock.get(block) ?? []) {
        total += Math.max(0, Math.min(end, extentEnd(gap)) - Math.max(offset, gap.offset));
      }
    }
    return total;
  }

  private blockAt(index: number): Promise<Uint8Array> {
    const block = this.fetch(index);
    // The card reads ahead while this block is searched or saved.
    const isInOrder = this.blocks.has(index - 1);
    if (isInOrder && (index + 1) * BLOCK_BYTES < this.bytes) this.fetch(index + 1).catch(() => {});
    return block;
  }

  private fetch(index: number): Promise<Uint8Array> {
    const block = this.blocks.get(index) ?? this.load(index);
    // A map keeps its order of insertion, so its first key is the one used longest ago.
    this.blocks.delete(index);
    this.blocks.set(index, block);
    const [oldest] = this.blocks.keys();
    if (this.blocks.size > CACHED_BLOCKS) this.blocks.delete(oldest);
    return block;
  }

  private async load(index: number): Promise<Uint8Array> {
    const start = index * BLOCK_BYTES;
    const block = new Uint8Array(Math.min(BLOCK_BYTES, this.bytes - start));
    const gaps: Extent[] = [];
    let at = 0;
    for (const { offset, bytes } of this.locate(start, block.length)) {
      for (const gap of await readStubbornly(this.region, offset, block.subarray(at, at + bytes))) {
        gaps.push({ offset: start + at + gap.offset - offset, bytes: gap.bytes });
      }
      at += bytes;
    }
    if (gaps.length > 0) this.gapsByBlock.set(index, gaps);
    else this.gapsByBlock.delete(index);
    return block;
  }
}

/** `readAround` gives up on all that follows a long bad patch, though most of that may be fine. */
async function readStubbornly(region: Region, offset: number, into: Uint8Array): Promise<Extent[]> {
  const gaps = await region.readAround(offset, into);
  const regained: Extent[] = [];
  for (const gap of gaps) {
    const end = Math.min(extentEnd(gap), region.bytes);
    for (let at = end - RETRY_BYTES; at > gap.offset; at -= RETRY_BYTES) {
      try {
        into.set(await region.read(at, RETRY_BYTES), at - offset);
        regained.push({ offset: at, bytes: RETRY_BYTES });
      } catch (error) {
        if (!isCardError(error, "unreadable")) throw error;
      }
    }
  }
  return subtractExtents(gaps, regained);
}

function lastAtOrBefore(count: number, valueAt: (index: number) => number, wanted: number): number {
  let low = 0;
  let high = count - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (valueAt(middle) <= wanted) low = middle;
    else high = middle - 1;
  }
  return low;
}
