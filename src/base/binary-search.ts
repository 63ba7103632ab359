/** The first index below `length` that passes `test`, or `length`. All after it must pass too. */
export function firstIndexWhere(length: number, test: (index: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** In values that are in order, the index of the last that is not above `wanted`, or else 0. */
export function lastAtOrBefore(
  count: number,
  valueAt: (index: number) => number,
  wanted: number,
): number {
  return Math.max(0, firstIndexWhere(count, (index) => valueAt(index) > wanted) - 1);
}
