import { firstIndexWhere } from "../../base/binary-search.js";
import type { Coding } from "./coding.js";

/** Samples of one coding, with their places in the file. */
export interface SampleSeries {
  readonly coding: Coding;
  readonly offsets: ArrayLike<number>;
  readonly sizes: ArrayLike<number>;
}

/** The samples of every track, in the order in which they lie in the file. */
export class SampleList {
  readonly offsets: Float64Array;
  readonly sizes: Uint32Array;
  /** Where the first sample starts, and where the last ends. */
  readonly dataStart: number;
  readonly dataEnd: number = 0;
  private readonly seriesOf: Uint32Array;

  constructor(private readonly series: readonly SampleSeries[]) {
    const total = series.reduce((sum, { sizes }) => sum + sizes.length, 0);
    const offsets = new Float64Array(total);
    const sizes = new Uint32Array(total);
    const seriesOf = new Uint32Array(total);
    let count = 0;
    for (const [number, one] of series.entries()) {
      for (let index = 0; index < one.sizes.length; index++) {
        if (one.sizes[index] === 0) continue;
        offsets[count] = one.offsets[index];
        sizes[count] = one.sizes[index];
        seriesOf[count++] = number;
        this.dataEnd = Math.max(this.dataEnd, one.offsets[index] + one.sizes[index]);
      }
    }
    const order = new Uint32Array(count).map((_, index) => index);
    order.sort((a, b) => offsets[a] - offsets[b]);
    this.offsets = new Float64Array(count).map((_, index) => offsets[order[index]]);
    this.sizes = order.map((index) => sizes[index]);
    this.seriesOf = order.map((index) => seriesOf[index]);
    this.dataStart = this.offsets[0] ?? 0;
  }

  get count(): number {
    return this.sizes.length;
  }

  codingOf(index: number): Coding {
    return this.series[this.seriesOf[index]].coding;
  }

  endOf(index: number): number {
    return this.offsets[index] + this.sizes[index];
  }

  /** The first sample that ends after `offset`, or `count`. */
  firstAfter(offset: number): number {
    return firstIndexWhere(this.count, (index) => this.endOf(index) > offset);
  }
}
