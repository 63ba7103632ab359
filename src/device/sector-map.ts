import { lastAtOrBefore } from "../base/binary-search.js";
import { type Extent, extentEnd } from "../base/extents.js";

/**
 * What is known of a stretch of a card, in GNU ddrescue's terms. `untrimmed` failed as a whole,
 * `unscraped` lies between two bad sectors, and `bad` failed when read one sector at a time.
 */
export type SectorState = "untried" | "untrimmed" | "unscraped" | "bad" | "read";

export const FAILED: readonly SectorState[] = ["untrimmed", "unscraped", "bad"];
export const UNREAD: readonly SectorState[] = ["untried", ...FAILED];

export interface MapBlock extends Extent {
  readonly state: SectorState;
}

/** The state of every byte of a device. */
export class SectorMap {
  /** In order, with no gap between them, and no two neighbours in the same state. */
  private readonly list: MapBlock[];
  private readonly totals = { untried: 0, untrimmed: 0, unscraped: 0, bad: 0, read: 0 };

  constructor(readonly bytes: number) {
    this.list = bytes > 0 ? [{ offset: 0, bytes, state: "untried" }] : [];
    this.totals.untried = bytes;
  }

  get blocks(): readonly MapBlock[] {
    return this.list;
  }

  total(states: readonly SectorState[]): number {
    return states.reduce((sum, state) => sum + this.totals[state], 0);
  }

  /** The parts of `extent` that are in one of these states, in order, with neighbours joined. */
  find(states: readonly SectorState[], extent?: Extent): Extent[] {
    const found: Extent[] = [];
    for (const { offset, bytes, state } of this.within(extent)) {
      if (!states.includes(state)) continue;
      const last = found.at(-1);
      if (last && extentEnd(last) === offset) {
        found[found.length - 1] = { offset: last.offset, bytes: last.bytes + bytes };
      } else {
        found.push({ offset, bytes });
      }
    }
    return found;
  }

  /** The blocks that `extent` touches, cut to it. */
  within(extent: Extent = { offset: 0, bytes: this.bytes }): MapBlock[] {
    const end = Math.min(extentEnd(extent), this.bytes);
    const blocks: MapBlock[] = [];
    for (let at = extent.offset, index = this.indexAt(at); at < end; index++) {
      const block = this.list[index];
      const bytes = Math.min(end, extentEnd(block)) - at;
      blocks.push({ offset: at, bytes, state: block.state });
      at += bytes;
    }
    return blocks;
  }

  mark(extent: Extent, state: SectorState): void {
    const { offset } = extent;
    const end = Math.min(extentEnd(extent), this.bytes);
    if (end <= offset) return;
    for (const old of this.within(extent)) this.totals[old.state] -= old.bytes;
    this.totals[state] += end - offset;

    // Taking in the block on each side lets a neighbour in the same state be joined.
    const first = this.indexAt(Math.max(0, offset - 1));
    const last = this.indexAt(end);
    const [before, after] = [this.list[first], this.list[last]];
    const start = before.state === state ? before.offset : offset;
    const stop = after.state === state ? extentEnd(after) : end;
    const replacement = [
      { offset: before.offset, bytes: start - before.offset, state: before.state },
      { offset: start, bytes: stop - start, state },
      { offset: stop, bytes: extentEnd(after) - stop, state: after.state },
    ];
    this.list.splice(first, last - first + 1, ...replacement.filter(({ bytes }) => bytes > 0));
  }

  private indexAt(offset: number): number {
    return lastAtOrBefore(this.list.length, (index) => this.list[index].offset, offset);
  }
}
