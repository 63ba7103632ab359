import type { Run } from "../../scan/bitmap.js";
import type { OpenClusters } from "../open-clusters.js";
import { appendPin, indexAfter, type Pin } from "../pins.js";
import type { WantedFile } from "../placement.js";

/**
 * Collects a clip's clusters in order. One in the middle of a frame has nothing to test, so it is
 * pinned only if it lies in one piece with proven clusters on both sides, or the tables state it.
 */
export class PinTrail {
  readonly pins: Pin[] = [];
  /** The latest cluster, proven or not. */
  last: number;
  /** Whether a proven cluster was reached by a jump that no table states. */
  hasJump = false;
  /** Those since the last proven one. Null once they are no longer in one piece with it. */
  private pending: Pin[] | null = [];
  private index = 1;
  private readonly held: Run[] = [];

  constructor(
    private readonly open: OpenClusters,
    private readonly file: WantedFile,
  ) {
    this.last = file.first;
    this.pin({ index: 0, start: file.first, count: 1 });
  }

  /** How many clusters the file has so far. */
  get length(): number {
    return this.index;
  }

  /** How many of them come after the last proven one. */
  get unproven(): number {
    return this.index - indexAfter(this.pins[this.pins.length - 1]);
  }

  get lastProven(): number {
    const { start, count } = this.pins[this.pins.length - 1];
    return start + count - 1;
  }

  addUnproven(cluster: number): void {
    if (!this.follows(cluster)) this.pending = null;
    if (this.pending) appendPin(this.pending, { index: this.index, start: cluster, count: 1 });
    this.last = cluster;
    this.index++;
  }

  /** The file has a cluster here, but which is not known. */
  skip(likely: number): void {
    this.pending = null;
    this.addUnproven(likely);
  }

  addProven(cluster: number): void {
    if (this.pending && this.follows(cluster)) for (const pin of this.pending) this.pin(pin);
    else this.hasJump = true;
    this.pin({ index: this.index++, start: cluster, count: 1 });
    this.pending = [];
    this.last = cluster;
  }

  /** Keeps clusters from being offered again, until `release`. */
  hold(run: Run): void {
    const { free } = this.open;
    const end = run.start + run.count;
    for (const part of [...free.runs(run.start, end)]) this.held.push(part);
    free.removeRange(run.start, end);
  }

  /** The caller decides whether the file gets its clusters. */
  release(): void {
    this.open.free.addRuns(this.held);
  }

  private follows(cluster: number): boolean {
    return cluster === this.last + 1 || this.open.isStated(this.file, this.last, cluster);
  }

  private pin(pin: Pin): void {
    appendPin(this.pins, pin);
    this.hold(pin);
  }
}
