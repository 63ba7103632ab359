/** A stretch of bytes. */
export interface Extent {
  readonly offset: number;
  readonly bytes: number;
}

export function bytesIn(extents: readonly Extent[]): number {
  return extents.reduce((sum, extent) => sum + extent.bytes, 0);
}

export function extentEnd(extent: Extent): number {
  return extent.offset + extent.bytes;
}

/** What is left of `extents`, which are in order. The holes may overlap and be in any order. */
export function subtractExtents(extents: readonly Extent[], holes: readonly Extent[]): Extent[] {
  const sorted = holes.toSorted((a, b) => a.offset - b.offset);
  const left: Extent[] = [];
  let next = 0;
  let coveredTo = 0;
  for (const extent of extents) {
    const end = extentEnd(extent);
    let at = Math.max(extent.offset, coveredTo);
    for (; next < sorted.length && sorted[next].offset < end; next++) {
      const hole = sorted[next];
      if (hole.offset > at) left.push({ offset: at, bytes: hole.offset - at });
      coveredTo = Math.max(coveredTo, extentEnd(hole));
      at = Math.max(at, coveredTo);
    }
    if (at < end) left.push({ offset: at, bytes: end - at });
  }
  return left;
}

/** The same bytes, in order, with extents that touch or overlap made one, and empty ones dropped. */
export function joinExtents(extents: readonly Extent[]): Extent[] {
  const joined: Extent[] = [];
  for (const extent of extents.toSorted((a, b) => a.offset - b.offset)) {
    if (extent.bytes <= 0) continue;
    const last = joined.at(-1);
    if (last && extent.offset <= extentEnd(last)) {
      const end = Math.max(extentEnd(last), extentEnd(extent));
      joined[joined.length - 1] = { offset: last.offset, bytes: end - last.offset };
    } else {
      joined.push({ offset: extent.offset, bytes: extent.bytes });
    }
  }
  return joined;
}

export function shiftExtents(extents: readonly Extent[], by: number): Extent[] {
  return extents.map(({ offset, bytes }) => ({ offset: offset + by, bytes }));
}
