import { concatBytes, KIB, MIB } from "../base/bytes.js";
import { throwIfCancelled } from "../base/card-error.js";
import { extentEnd } from "../base/extents.js";
import { keepAsNewest } from "../base/recently-used.js";
import { FIRST_CLUSTER, type Heap } from "../fs/common/heap.js";
import { indexFrom } from "../fs/common/runs.js";
import type { ByteSource } from "../media/byte-source.js";
import { Bitmap, type Run } from "../scan/bitmap.js";
import type { ClusterSpace, ReassembleOptions } from "./placement.js";

/** A request costs a card reader about a millisecond, and this much data about five more. */
const BLOCK_BYTES = 512 * KIB;
/** A search that only goes forwards needs little. The cache grows once it has proved too small. */
const CACHE_BYTES = { atFirst: 8 * MIB, most: 64 * MIB };

/** Ends the search, which then goes on with what it has. */
class BudgetSpent extends Error {}

/** What `work` gives, or else null if the budget ran out. */
export async function withinBudget<Result>(work: Promise<Result>): Promise<Result | null> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof BudgetSpent) return null;
    throw error;
  }
}

/** Reads clusters in large blocks, through a cache of bounded size, until a budget is spent. */
export class ClusterReader {
  readonly heap: Heap;
  /** Among the clusters read so far. They are given as zeros. */
  readonly unreadable: Bitmap;
  private readonly perBlock: number;
  private readonly blocks = new Map<number, Uint8Array>();
  /** The dropped blocks that the largest cache would still hold, oldest first. */
  private readonly dropped = new Set<number>();
  private cacheBytes: number = CACHE_BYTES.atFirst;
  /** How many clusters have been asked for. */
  asked = 0;
  private latest = -1;
  private budget: number;

  constructor(
    private readonly space: ClusterSpace,
    private readonly options: ReassembleOptions,
  ) {
    this.heap = space.heap;
    this.unreadable = new Bitmap(space.heap.end);
    this.perBlock = Math.ceil(BLOCK_BYTES / space.heap.clusterBytes);
    this.budget = options.budgetBytes ?? Number.POSITIVE_INFINITY;
  }

  get isSpent(): boolean {
    return this.budget <= 0;
  }

  /** The result must not be changed. */
  async read(cluster: number): Promise<Uint8Array> {
    throwIfCancelled(this.options.signal);
    this.asked++;
    const { blocks, perBlock } = this;
    const { clusterBytes } = this.heap;
    const number = Math.floor((cluster - FIRST_CLUSTER) / perBlock);
    const block = blocks.get(number) ?? (await this.load(number));
    if (number !== this.latest) this.keep(number, block);
    const at = ((cluster - FIRST_CLUSTER) % perBlock) * clusterBytes;
    return block.subarray(at, at + clusterBytes);
  }

  /** The first `bytes` of a chain, as a file. */
  sourceOf(runs: readonly Run[], bytes: number = this.heap.bytesIn(runs)): ByteSource {
    const { clusterBytes } = this.heap;
    let index = 0;
    const places = runs.map(({ start, count }) => {
      index += count;
      return { start: index - count, count, cluster: start };
    });
    const read = async (offset: number, length: number): Promise<Uint8Array> => {
      const end = Math.min(bytes, offset + length);
      const parts: Uint8Array[] = [];
      for (let at = offset; at < end; at += parts[parts.length - 1].length) {
        const wanted = Math.floor(at / clusterBytes);
        const place = places[indexFrom(places, wanted + 1) - 1];
        const cluster = await this.read(place.cluster + wanted - place.start);
        parts.push(cluster.subarray(at % clusterBytes, end - wanted * clusterBytes));
      }
      return parts.length === 1 ? parts[0] : concatBytes(parts);
    };
    return { bytes, read };
  }

  private keep(number: number, block: Uint8Array): void {
    const { blocks, dropped } = this;
    const blocksIn = (bytes: number): number =>
      Math.max(2, bytes / (this.perBlock * this.heap.clusterBytes));
    if (dropped.delete(number)) this.cacheBytes = CACHE_BYTES.most;
    this.latest = number;
    const oldest = keepAsNewest(blocks, number, block, blocksIn(this.cacheBytes));
    if (oldest === null) return;
    dropped.add(oldest);
    const [longestGone] = dropped;
    if (blocks.size + dropped.size > blocksIn(CACHE_BYTES.most)) dropped.delete(longestGone);
  }

  private async load(number: number): Promise<Uint8Array> {
    if (this.isSpent) throw new BudgetSpent();
    const { heap, perBlock } = this;
    const first = FIRST_CLUSTER + number * perBlock;
    const block = new Uint8Array(Math.min(perBlock, heap.end - first) * heap.clusterBytes);
    this.budget -= block.length;
    const { signal, onRead } = this.options;
    const { region } = this.space;
    for (const gap of await region.readAround(heap.offsetOf(first), block, { signal })) {
      this.unreadable.addRange(heap.clusterAt(gap.offset), heap.clusterAt(extentEnd(gap) - 1) + 1);
    }
    await onRead?.(block.length);
    return block;
  }
}
