import { FIRST_CLUSTER } from "../fs/common/heap.js";
import { appendRun, endOf } from "../fs/common/runs.js";
import type { Run } from "../scan/bitmap.js";
import type { FreeSpace } from "./free-space.js";

/** Windows keeps a bitmap of this many FAT32 clusters at a time, and allocates within it. */
export const WINDOW_CLUSTERS = 65_536;

interface Window {
  readonly start: number;
  readonly end: number;
  free: number;
}

/**
 * A model of where Windows puts a file whose size it knows beforehand. It follows published
 * observations and Microsoft's fastfat sample (allocsup.c); the shipping driver may differ.
 */
export class WindowsAllocator {
  private readonly space: FreeSpace;
  private readonly windows: Window[] = [];
  private readonly runs: Run[] = [];
  private needed = 0;

  /** There must be room for the file. Without `windowed`, the whole volume is one window. */
  constructor(
    space: FreeSpace,
    private readonly windowed: boolean,
  ) {
    this.space = space.clone();
    const size = windowed ? WINDOW_CLUSTERS : space.heap.clusterCount;
    for (let start = FIRST_CLUSTER; start < space.heap.end; start += size) {
      const end = Math.min(start + size, space.heap.end);
      this.windows.push({ start, end, free: space.count(start, end) });
    }
  }

  /**
   * The cluster that a stored hint stands for, or null if Windows cannot have left it. The card
   * does not say which window it is relative to: this takes the first where it starts a hole.
   */
  readHint(hint: number): number | null {
    if (hint < FIRST_CLUSTER || hint >= FIRST_CLUSTER + WINDOW_CLUSTERS) return null;
    for (const [index, window] of this.windows.entries()) {
      const cluster = window.start + hint - FIRST_CLUSTER;
      if (!this.space.isFree(cluster)) continue;
      const startsHole =
        cluster === window.start ? this.wasReached(index) : !this.space.isFree(cluster - 1);
      if (startsHole) return cluster;
    }
    return null;
  }

  /** Where the search starts in the last window that was written to, for want of a hint. */
  startInLastWindow(): number {
    const last = this.windows.findLast(({ start, end, free }) => free < end - start);
    return this.firstFreeIn(last && last.free > 0 ? last : this.roomiestWindow());
  }

  /** Where the search starts when the card has just been plugged in. */
  startAfterMount(): number {
    return this.firstFreeIn(this.roomiestWindow());
  }

  /** Places one file, searching from `from`. */
  allocate(from: number, clusters: number): Run[] {
    this.needed = clusters;
    let window = this.windows.findLast(({ start }) => start <= from) as Window;
    const fit = this.firstFit(from, window.end) ?? this.firstFit(window.start, window.end);
    let reachedEnd = this.fill(window, fit?.start ?? from);

    while (this.needed > 0) {
      const next = this.windows.at(this.windows.indexOf(window) + 1);
      const carriesOn: boolean = reachedEnd && next !== undefined && next.free > 0;
      window = next && carriesOn ? next : this.roomiestWindow();
      reachedEnd = this.fill(window, carriesOn ? window.start : null);
    }
    return this.runs;
  }

  /** Formatters store a hint of 2 as well, and that does not mean the start of a later window. */
  private wasReached(index: number): boolean {
    if (index === 0) return true;
    const { start, end, free } = this.windows[index];
    return free < end - start || this.windows[index - 1].free < WINDOW_CLUSTERS / 2;
  }

  /** The first part-used window that is half free, else the first empty one, else the freest. */
  private roomiestWindow(): Window {
    const { windows } = this;
    return (
      windows.find(({ free }) => free >= WINDOW_CLUSTERS / 2 && free < WINDOW_CLUSTERS) ??
      windows.find(({ free }) => free === WINDOW_CLUSTERS) ??
      windows.reduce((best, window) => (window.free > best.free ? window : best))
    );
  }

  private firstFreeIn({ start, end }: Window): number {
    const [hole] = this.space.holes(start, end);
    return hole.start;
  }

  private firstFit(start: number, end: number): Run | undefined {
    for (const hole of this.space.holes(start, end)) {
      if (hole.count >= this.needed) return hole;
    }
    return undefined;
  }

  /**
   * Takes the clusters from `preferred` on if they are free, else holes from the largest down.
   * Returns whether it stopped at the window's end, from where the file runs on into the next.
   */
  private fill(window: Window, preferred: number | null): boolean {
    if (preferred !== null) {
      const count = Math.min(this.needed, window.end - preferred);
      if (this.space.isFree(preferred, preferred + count)) {
        this.take(window, { start: preferred, count });
        return true;
      }
    }
    const holes = [...this.space.holes(window.start, window.end)];
    for (const hole of holes.sort((a, b) => b.count - a.count)) {
      if (hole.count >= this.needed) {
        const { start } = this.firstFit(window.start, window.end) ?? hole;
        this.take(window, { start, count: this.needed });
        return false;
      }
      this.take(window, hole);
      if (this.windowed && endOf(hole) === window.end) return true;
    }
    return false;
  }

  private take(window: Window, run: Run): void {
    this.space.take(run);
    window.free -= run.count;
    this.needed -= run.count;
    appendRun(this.runs, run.start, run.count);
  }
}
