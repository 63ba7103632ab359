import { concatBytes, MIB } from "../../base/bytes.js";
import { bytesIn, type Extent, extentEnd } from "../../base/extents.js";
import { joinExtents } from "../../device/extent-lists.js";
import type { Effort } from "../../device/read-with-gaps.js";
import type { Region } from "../../device/region.js";
import { lastAtOrBefore } from "../../device/sector-map.js";
import type { ByteSource } from "../../media/byte-source.js";

export const BLOCK_BYTES: number = MIB;
/** Enough for a large JPEG to be measured and then copied with one read of the card. */
const CACHED_BLOCKS = 32;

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
    private readonly effort?: Effort,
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

  /** The parts of this stretch that have been asked for and could not be read, in order. */
  gapsIn(offset: number, length: number): Extent[] {
    const end = offset + length;
    const gaps: Extent[] = [];
    for (let block = Math.floor(offset / BLOCK_BYTES); block * BLOCK_BYTES < end; block++) {
      for (const gap of this.gapsByBlock.get(block) ?? []) {
        const start = Math.max(offset, gap.offset);
        gaps.push({ offset: start, bytes: Math.min(end, extentEnd(gap)) - start });
      }
    }
    return joinExtents(gaps);
  }

  unreadableIn(offset: number, length: number): number {
    return bytesIn(this.gapsIn(offset, length));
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
      const part = block.subarray(at, at + bytes);
      for (const gap of await this.region.readAround(offset, part, this.effort)) {
        gaps.push({ offset: start + at + gap.offset - offset, bytes: gap.bytes });
      }
      at += bytes;
    }
    if (gaps.length > 0) this.gapsByBlock.set(index, gaps);
    else this.gapsByBlock.delete(index);
    return block;
  }
}
