import { MIB } from "../../base/bytes.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { sdBoundaryOf, USUAL_STARTS } from "../../partition/usual-starts.js";
import type { LayoutRequest } from "./layout.js";

/** What a format allows between a volume's start and its first FAT, in sectors. */
export interface BootGap {
  readonly fewest: number;
  readonly most: number;
  /** Formatters that do not pad the gap use the fewest, or a power of two up to this. */
  readonly mostUnpadded: number;
}

const DOS_START = 63 * SMALLEST_SECTOR;
/** A FAT this near the card's start follows a bare volume's boot sector. */
const BARE_FAT_WITHIN_SECTORS = 128;

/**
 * Chooses where a volume starts whose boot sectors and partition table are gone. Any start with room
 * for the boot area gives the same files, so this only tries to restore what was there. It is 0, a
 * bare volume, only where the FAT lies as a bare volume's does, or leaves no room for a table.
 */
export function chooseStart(
  { region, heap, isStartKnown }: LayoutRequest,
  fat: { readonly offset: number; readonly isSeen: boolean },
  gap: BootGap,
): number | null {
  const { sectorSize } = region.device;
  const gapAfter = (start: number): number => (fat.offset - start) / sectorSize;
  const fits = (start: number): boolean =>
    start % sectorSize === 0 && gapAfter(start) >= gap.fewest && gapAfter(start) <= gap.most;
  const isUnpadded = (start: number): boolean =>
    fits(start) &&
    gapAfter(start) <= gap.mostUnpadded &&
    (gapAfter(start) === gap.fewest || Number.isInteger(Math.log2(gapAfter(start))));
  if (isStartKnown) return fits(0) ? 0 : null;

  const standard = sdBoundaryOf(region.bytes);
  const candidates: number[] = [];
  if (fat.isSeen) {
    const isAligned = heap.offset % heap.clusterBytes === 0 || fat.offset <= DOS_START;
    if (gapAfter(0) <= BARE_FAT_WITHIN_SECTORS && isAligned)
      candidates.push(...[0].filter(isUnpadded));
    const nearestFirst = USUAL_STARTS.toSorted((a, b) => b - a);
    candidates.push(...[standard, ...nearestFirst, 0].filter(isUnpadded));
    // The SD layout of FAT12 and FAT16 pads in front of the volume.
    if (gap.fewest === 1) candidates.push(fat.offset - sectorSize);
  }
  return [...candidates, standard, 4 * MIB, MIB, DOS_START, 0].find(fits) ?? null;
}
