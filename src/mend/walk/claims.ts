import { Bitmap, type Run } from "../../scan/bitmap.js";
import { END, type LinkTable } from "../../scan/link-table.js";
import { FIRST_CLUSTER } from "../../volume/heap.js";
import { endOf } from "../../volume/runs.js";
import type { Entry } from "../../volume/tree.js";
import type { Ground } from "../ground.js";
import type { Batch } from "./batch.js";

/** A chain as pairs of start and end, in a buffer that is reused: the walk makes no object per run. */
class Trace {
  bounds = new Uint32Array(64);
  length = 0;

  push(start: number, end: number): void {
    if (this.length === this.bounds.length) {
      const larger = new Uint32Array(2 * this.length);
      larger.set(this.bounds);
      this.bounds = larger;
    }
    this.bounds[this.length++] = start;
    this.bounds[this.length++] = end;
  }

  /** Whether the chain from `first` has exactly `clusters` clusters and a proper end. */
  follow(table: LinkTable, first: number, clusters: number): boolean {
    this.length = 0;
    let left = clusters;
    let landmark = 0;
    for (let start = first; ; ) {
      const last = table.sequential.nextClear(start);
      left -= last + 1 - start;
      if (left < 0 || last === landmark) return false;
      this.push(start, last + 1);
      // Brent's method: a loop comes back to a landmark that moves at each power of two.
      if ((this.length & (this.length - 1)) === 0) landmark = last;
      start = table.get(last);
      if (start < FIRST_CLUSTER) return start === END && left === 0;
    }
  }

  overlaps(bitmap: Bitmap): boolean {
    for (let at = 0; at < this.length; at += 2) {
      if (bitmap.hasAny(this.bounds[at], this.bounds[at + 1])) return true;
    }
    return false;
  }

  addTo(bitmap: Bitmap): void {
    for (let at = 0; at < this.length; at += 2)
      bitmap.addRange(this.bounds[at], this.bounds[at + 1]);
  }

  equals(other: Trace): boolean {
    if (this.length !== other.length) return false;
    for (let at = 0; at < this.length; at++) if (this.bounds[at] !== other.bounds[at]) return false;
    return true;
  }

  toRuns(): Run[] {
    const runs: Run[] = [];
    for (let at = 0; at < this.length; at += 2) {
      runs.push({ start: this.bounds[at], count: this.bounds[at + 1] - this.bounds[at] });
    }
    return runs;
  }
}

const NO_FIT = -1;
const RIVAL_FITS = -2;

/**
 * Gives each sound file its clusters: one whose chain fits its size exactly, in one way only, and
 * that shares nothing. This is all that a healthy card needs. The rest are left as `troubled`.
 */
export class Claims {
  readonly troubled = new Set<Entry>();
  /** Two copies of the FAT give some file different chains, and both fit. */
  hadRivalFits = false;
  /** The clusters of the files that fit, but that overlap another. */
  private contested: Bitmap | null = null;
  private readonly trace = new Trace();
  private readonly rival = new Trace();

  constructor(private readonly ground: Ground) {}

  /** Entries of one call have equal standing: where two overlap, the first has no better right. */
  claimAll(batches: readonly Batch[]): void {
    this.contested = null;
    for (const batch of batches) this.claim(batch);
    const { contested } = this;
    if (contested) for (const batch of batches) this.reopen(batch, contested);
  }

  /** The clusters of an entry, if its chain fits its size. */
  runsOf({ first, size, contiguous }: Entry): Run[] {
    return this.fit(first, size, contiguous) >= 0 ? this.trace.toRuns() : [];
  }

  private claim(batch: Batch): void {
    const { owned, links } = this.ground;
    const { trace } = this;
    const { firsts, sizes, contiguous, count } = batch.columns;
    for (let index = 0; index < count; index++) {
      const copy = this.fit(firsts[index], sizes[index], contiguous[index] === 1);
      if (copy < 0 || trace.overlaps(owned)) {
        this.refuse(batch.keep(index), copy);
      } else {
        trace.addTo(owned);
        if (links.vindicated.length > 0) trace.addTo(links.vindicated[copy]);
      }
    }
  }

  private refuse(entry: Entry, copy: number): void {
    this.troubled.add(entry);
    if (copy === RIVAL_FITS) this.hadRivalFits = true;
    if (copy < 0) return;
    this.contested ??= new Bitmap(this.ground.heap.end);
    this.trace.addTo(this.contested);
  }

  private reopen(batch: Batch, contested: Bitmap): void {
    const { owned, links } = this.ground;
    const { firsts, sizes, contiguous, count } = batch.columns;
    for (let index = 0; index < count; index++) {
      const copy = this.fit(firsts[index], sizes[index], contiguous[index] === 1);
      if (copy < 0 || !this.trace.overlaps(contested)) continue;
      const entry = batch.keep(index);
      if (this.troubled.has(entry)) continue;
      this.troubled.add(entry);
      for (const run of this.trace.toRuns()) {
        for (const bitmap of [owned, ...links.vindicated]) {
          bitmap.removeRange(run.start, endOf(run));
        }
      }
    }
  }

  /** Leaves a file's chain in `trace`, and returns the first copy of the FAT that holds it. */
  private fit(first: number, size: number, contiguous: boolean): number {
    const { heap, links } = this.ground;
    const clusters = heap.clustersFor(size);
    this.trace.length = 0;
    if (clusters === 0) return first === 0 ? 0 : NO_FIT;
    if (!heap.has(first)) return NO_FIT;
    if (contiguous) {
      if (first + clusters > heap.end) return NO_FIT;
      this.trace.push(first, first + clusters);
      return 0;
    }
    let found = NO_FIT;
    for (let copy = 0; copy < links.tables.length; copy++) {
      const trace = found === NO_FIT ? this.trace : this.rival;
      if (!trace.follow(links.tables[copy], first, clusters)) continue;
      if (found === NO_FIT) found = copy;
      else if (!this.rival.equals(this.trace)) return RIVAL_FITS;
    }
    return found;
  }
}
