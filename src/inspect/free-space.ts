import type { Heap } from "../fs/common/heap.js";
import type { Bitmap, Run } from "../scan/bitmap.js";

/** The free clusters of a volume, as an allocator sees them. Ranges are half-open. */
export class FreeSpace {
  constructor(
    readonly heap: Heap,
    private readonly inUse: Bitmap,
  ) {}

  /** A copy that clusters can be taken from. */
  clone(): FreeSpace {
    return new FreeSpace(this.heap, this.inUse.clone());
  }

  isFree(start: number, end: number = start + 1): boolean {
    return this.heap.has(start) && end <= this.heap.end && !this.inUse.hasAny(start, end);
  }

  count(start: number, end: number): number {
    return end - start - this.inUse.countRange(start, end);
  }

  *holes(from: number, end: number): Generator<Run> {
    let start = this.inUse.nextClear(from, end);
    while (start < end) {
      const stop = this.inUse.nextSet(start, end);
      yield { start, count: stop - start };
      start = this.inUse.nextClear(stop, end);
    }
  }

  take(run: Run): void {
    this.inUse.addRange(run.start, run.start + run.count);
  }
}
