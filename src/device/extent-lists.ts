import { type Extent, extentEnd } from "../base/extents.js";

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
