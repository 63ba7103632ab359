import { concatBytes, MIB } from "../base/bytes.js";
import { SMALLEST_SECTOR } from "../base/sectors.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { Contents, EntryRecord } from "../fs/common/contents.js";
import { endOf } from "../fs/common/runs.js";
import { END_MARK, SLOT_BYTES } from "../fs/common/slots.js";
import type { Bitmap } from "../scan/bitmap.js";
import { possibleStarts } from "./first-cluster.js";
import type { StaleChains } from "./stale-chain.js";

const MAX_FOLDER_BYTES = 8 * MIB;
/** How many free clusters are tried for the rest of a folder whose chain is gone. */
const MAX_PROBES = 2048;

export interface DeletedListing {
  readonly cluster: number;
  readonly entries: readonly EntryRecord[];
}

/** Reads deleted folders. Each cluster goes to one folder only, so no listing can loop. */
export class DeletedFolders {
  /** `taken` starts as the clusters in use, and gains those of the folders that are read. */
  constructor(
    private readonly volume: CheckedVolume,
    private readonly contents: Contents,
    private readonly chains: StaleChains,
    private readonly taken: Bitmap,
  ) {}

  /**
   * Null if its listing is gone. A later folder may have reused the cluster: given `parents`, a FAT
   * folder is read only if its `..` entry names one of them.
   */
  async read(
    entry: EntryRecord,
    near: number,
    parents: readonly number[] | null,
  ): Promise<DeletedListing | null> {
    for (const cluster of possibleStarts(this.volume, this.taken, entry.firstCluster, near)) {
      if (await this.startsFolder(cluster, parents)) {
        return { cluster, entries: await this.readFrom(cluster, entry) };
      }
    }
    return null;
  }

  private async startsFolder(cluster: number, parents: readonly number[] | null): Promise<boolean> {
    const head = await this.readCluster(cluster, SMALLEST_SECTOR);
    const kind = this.contents.classifyCluster(head);
    const links = this.contents.linksIn(head);
    if (!links) return kind !== "data";
    const [self, parent] = links;
    return kind === "folder-start" && self === cluster && (parents?.includes(parent) ?? true);
  }

  private async readFrom(first: number, entry: EntryRecord): Promise<EntryRecord[]> {
    const { heap, summary } = this.volume;
    const recorded = await this.chains.runsOf(entry);
    const mostBytes = Math.min(MAX_FOLDER_BYTES, summary.type === "exfat" ? entry.size : Infinity);
    const parts: Uint8Array[] = [];
    let cluster: number | null = first;
    while (cluster !== null) {
      this.taken.add(cluster);
      const bytes = await this.readCluster(cluster, heap.clusterBytes);
      parts.push(bytes);
      const position = parts.length * heap.clusterBytes;
      if (bytes[bytes.length - SLOT_BYTES] === END_MARK || position >= mostBytes) break;
      if (recorded) {
        const next = heap.clusterAt(heap.offsetWithin(recorded, position));
        cluster = (await this.continuesFolder(next)) ? next : null;
      } else {
        cluster = await this.guessNext(cluster, bytes);
      }
    }
    return this.contents.decodeFolder(concatBytes(parts));
  }

  /** A folder grows when it is full, so its next cluster lies soon after its newest file. */
  private async guessNext(cluster: number, bytes: Uint8Array): Promise<number | null> {
    const { heap } = this.volume;
    if (await this.continuesFolder(cluster + 1)) return cluster + 1;
    const newest = this.contents.decodeFolder(bytes).findLast((file) => file.size > 0);
    const stated = newest && { start: newest.firstCluster, count: heap.clustersFor(newest.size) };
    let candidate = cluster;
    if (stated) {
      const [start = cluster] = possibleStarts(this.volume, this.taken, stated.start, cluster);
      candidate = endOf({ ...stated, start }) - 1;
    }
    for (let probe = 0; probe < MAX_PROBES && candidate < heap.end; probe++) {
      candidate = this.taken.nextClear(candidate + 1, heap.end);
      if (await this.continuesFolder(candidate)) return candidate;
    }
    return null;
  }

  private async continuesFolder(cluster: number): Promise<boolean> {
    if (!this.volume.heap.has(cluster) || this.taken.has(cluster)) return false;
    const kind = this.contents.classifyCluster(await this.readCluster(cluster, SMALLEST_SECTOR));
    return kind === "entries";
  }

  private readCluster(cluster: number, bytes: number): Promise<Uint8Array> {
    return this.volume.region.peek(this.volume.heap.offsetOf(cluster), bytes);
  }
}
