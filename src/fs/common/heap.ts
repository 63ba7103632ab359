import type { Run } from "../../scan/bitmap.js";
import { clustersIn } from "./runs.js";

export const FIRST_CLUSTER = 2;

/** The data area of a volume: where each cluster is. Offsets are from the start of the volume. */
export class Heap {
  /** One more than the last cluster's number. */
  readonly end: number;

  constructor(
    readonly offset: number,
    readonly clusterBytes: number,
    readonly clusterCount: number,
  ) {
    this.end = FIRST_CLUSTER + clusterCount;
  }

  get bytes(): number {
    return this.clusterCount * this.clusterBytes;
  }

  has(cluster: number): boolean {
    return cluster >= FIRST_CLUSTER && cluster < this.end;
  }

  offsetOf(cluster: number): number {
    return this.offset + (cluster - FIRST_CLUSTER) * this.clusterBytes;
  }

  clusterAt(offset: number): number {
    return FIRST_CLUSTER + Math.floor((offset - this.offset) / this.clusterBytes);
  }

  clustersFor(bytes: number): number {
    return Math.ceil(bytes / this.clusterBytes);
  }

  bytesIn(runs: readonly Run[]): number {
    return clustersIn(runs) * this.clusterBytes;
  }

  /** Where byte `position` of the data held in `runs` is. */
  offsetWithin(runs: readonly Run[], position: number): number {
    let rest = position;
    for (const run of runs) {
      if (rest < run.count * this.clusterBytes) return this.offsetOf(run.start) + rest;
      rest -= run.count * this.clusterBytes;
    }
    throw new RangeError(`Byte ${position} is past the end of its chain`);
  }
}
