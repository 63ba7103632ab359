import { roundDown, roundUp } from "../base/bytes.js";
import { type Extent, extentEnd, joinExtents } from "../base/extents.js";
import { CAREFUL_BYTES } from "../device/read-history.js";

/**
 * Widens extents to whole blocks, so that a block which holds a bad sector fails once, and not once
 * for each of its owners.
 */
export function wholeBlocks(extents: readonly Extent[]): Extent[] {
  return joinExtents(
    extents.map((extent) => {
      const offset = roundDown(extent.offset, CAREFUL_BYTES);
      return { offset, bytes: roundUp(extentEnd(extent), CAREFUL_BYTES) - offset };
    }),
  );
}

/**
 * Cuts stretches around each block in which a file starts or ends. A large request then lies within
 * one file, so its failure never holds up a neighbour that is sound.
 */
export function cutAtEnds(stretches: readonly Extent[], files: readonly Extent[]): Extent[] {
  const cuts = files
    .flatMap((file) => [file.offset, extentEnd(file)])
    .flatMap((end) => [roundDown(end, CAREFUL_BYTES), roundUp(end, CAREFUL_BYTES)])
    .sort((a, b) => a - b);
  const pieces: Extent[] = [];
  let next = 0;
  for (const stretch of stretches) {
    const end = extentEnd(stretch);
    for (let at = stretch.offset; at < end; ) {
      while (cuts[next] <= at) next++;
      const stop = Math.min(end, cuts[next] ?? end);
      pieces.push({ offset: at, bytes: stop - at });
      at = stop;
    }
  }
  return pieces;
}
