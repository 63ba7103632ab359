import { isBlank, KIB, MIB } from "../../base/bytes.js";
import { throwIfCancelled } from "../../base/card-error.js";
import type { Region } from "../../device/region.js";
import type { ClusterKind } from "../../fs/common/classify-slots.js";
import type { FolderFormat } from "../../fs/common/folder-format.js";
import type { Heap } from "../../fs/common/heap.js";
import { BUDGETS } from "../../fs/common/limits.js";
import { endOf } from "../../fs/common/runs.js";
import { extensionOf, SIGNATURE_BYTES } from "../../media/signature.js";
import { Bitmap, type Run } from "../../scan/bitmap.js";

/** What the start of a cluster shows. */
export interface Glimpse {
  readonly kind: ClusterKind;
  /** The kind of file that starts here, if one does. */
  readonly extension: string | null;
  /** The parent that a folder starting here names. */
  readonly parent: number | null;
}

const DATA: Glimpse = { kind: "data", extension: null, parent: null };
const BLANK: Glimpse = { ...DATA, kind: "blank" };
const PADDING_BYTES = 4;
const JPEG_END = [0xff, 0xd9] as const;
/** Up to this size, reading whole clusters in bulk is quicker than a request for each. */
const SMALL_CLUSTER_BYTES = 16 * KIB;

/**
 * The evidence in the clusters themselves. Reading is bounded: what was not seen counts as data.
 */
export class Content {
  private readonly seen: Bitmap;
  private readonly blank: Bitmap;
  private readonly notable = new Map<number, Glimpse>();
  private readonly glimpseBytes: number;
  private budget: number = BUDGETS.evidenceBytes;

  constructor(
    private readonly region: Region,
    private readonly heap: Heap,
    private readonly format: FolderFormat,
    private readonly signal?: AbortSignal,
  ) {
    this.seen = new Bitmap(heap.end);
    this.blank = new Bitmap(heap.end);
    this.glimpseBytes = Math.min(heap.clusterBytes, SIGNATURE_BYTES);
  }

  /** What an earlier `look` saw. */
  at(cluster: number): Glimpse {
    return this.notable.get(cluster) ?? (this.blank.has(cluster) ? BLANK : DATA);
  }

  hasSeen(cluster: number): boolean {
    return this.seen.has(cluster);
  }

  /** Whether a file or a folder visibly starts at a cluster that was looked at. */
  startsSomething(cluster: number): boolean {
    const { extension, kind } = this.at(cluster);
    return extension !== null || kind === "folder-start";
  }

  async look(cluster: number): Promise<Glimpse> {
    await this.lookAtRun({ start: cluster, count: 1 });
    return this.at(cluster);
  }

  async lookAtRun(run: Run): Promise<void> {
    const { clusterBytes } = this.heap;
    const batch = clusterBytes <= SMALL_CLUSTER_BYTES ? MIB / clusterBytes : 1;
    const end = endOf(run);
    for (let start = this.seen.nextClear(run.start, end); start < end; ) {
      const count = this.seen.nextSet(start, Math.min(end, start + batch)) - start;
      const bytes = await this.read(start, (count - 1) * clusterBytes + this.glimpseBytes);
      if (!bytes && this.budget <= 0) return;
      for (let index = 0; bytes && index < count; index++) {
        const at = index * clusterBytes;
        this.record(start + index, bytes.subarray(at, at + this.glimpseBytes));
      }
      this.seen.addRange(start, start + count);
      start = this.seen.nextClear(start + count, end);
    }
  }

  /** Whether every byte of the cluster is blank, so that freeing it can lose nothing. */
  async isWhollyBlank(cluster: number): Promise<boolean> {
    if (this.at(cluster).kind !== "blank") return false;
    if (this.glimpseBytes === this.heap.clusterBytes) return true;
    const bytes = await this.read(cluster, this.heap.clusterBytes);
    return bytes !== null && isBlank(bytes);
  }

  /**
   * Whether a photo or clip that starts at `first` seems to go on at `next`: it fills the cluster
   * before to the last byte, which few files do, and nothing else starts there.
   */
  async isCutBefore(first: number, next: number): Promise<boolean> {
    await this.look(next);
    if (!(await this.look(first)).extension || this.startsSomething(next)) return false;
    const last = await this.read(next - 1, this.heap.clusterBytes);
    return last !== null && !isBlank(last.subarray(-PADDING_BYTES));
  }

  /** Where the end marker is, if a JPEG of this size has this last cluster. */
  async jpegEnding(last: number, size: number): Promise<"right" | "later" | "absent"> {
    const bytes = await this.read(last, this.heap.clusterBytes);
    if (!bytes) return "absent";
    const [prefix, code] = JPEG_END;
    const lastByte = (size - 1) % bytes.length;
    const isMarker = (at: number): boolean =>
      bytes[at] === code && (at === 0 || bytes[at - 1] === prefix);
    if (isMarker(lastByte)) return "right";
    return bytes.some((_, at) => at > lastByte && isMarker(at)) ? "later" : "absent";
  }

  private record(cluster: number, head: Uint8Array): void {
    if (isBlank(head)) {
      this.blank.add(cluster);
      return;
    }
    const extension = extensionOf(head);
    const kind = extension ? "data" : this.format.classify(head);
    if (!extension && (kind === "data" || kind === "blank")) return;
    const parent = kind === "folder-start" ? this.format.parentOf(head) : null;
    this.notable.set(cluster, { kind, extension, parent });
  }

  private async read(cluster: number, length: number): Promise<Uint8Array | null> {
    throwIfCancelled(this.signal);
    if (this.budget <= 0) return null;
    this.budget -= Math.max(length, SIGNATURE_BYTES);
    const bytes = new Uint8Array(length);
    const gaps = await this.region.readAround(this.heap.offsetOf(cluster), bytes);
    return gaps.length === 0 ? bytes : null;
  }
}
