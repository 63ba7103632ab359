import { turnPage } from "./host";
import { blockAt, Coding, NEXT_LEVELS, scan, state } from "./memory";
import { decodeBand, keepBand, PAGE_BLOCKS } from "./progressive";
import { decodeEdges, keepEdges } from "./seams";
import { decodeDc, levelOf, skipAc, skipSample } from "./sequential";

export enum Status {
  /** Good so far. */
  More = 0,
  /** Every unit has come, and then a marker. */
  Ended = 1,
  Blank = 2,
  /** A code or marker that cannot be. */
  Garbled = 3,
  /** Valid codes that add up to too many units, too few, or an impossible brightness. */
  Inconsistent = 4,
}

/** The unit before which the next marker is due. */
export function intervalEnd(): i32 {
  if (scan.restartInterval === 0) return scan.units;
  return min(scan.units, (state.restarts + 1) * scan.restartInterval);
}

/** Decodes the whole units in the held data, up to the next marker that is due. */
export function decodeUnits(): Status {
  const available = 8 * state.length;
  const end = intervalEnd();
  const coding = scan.coding;
  const isBand = coding === Coding.FirstAc || coding === Coding.RefineAc;
  while (state.unitsDone < end) {
    v128.store(NEXT_LEVELS, state.levels);
    let position = state.position;
    let isInRange = true;
    for (let index = 0; index < scan.blocks && position >= 0; index++) {
      const block = blockAt(index);
      if (coding === Coding.Lossless) position = skipSample(block, position);
      else if (coding === Coding.RefineDc) position++;
      else if (isBand) position = decodeBand(block.acTable, position, coding === Coding.RefineAc);
      else {
        position = inline.always(decodeDc(block, position));
        if (abs(levelOf(block)) > block.levelLimit) isInRange = false;
        if (position < 0 || coding === Coding.FirstDc) continue;
        const table = block.acTable;
        if (scan.edges > 0) position = decodeEdges(block, index, position);
        else position = inline.always(skipAc(table, position));
      }
    }
    if (abs(position) > available) return Status.More;
    if (position < 0) return Status.Garbled;
    if (!isInRange) return Status.Inconsistent;

    if (isBand) keepBand();
    if (scan.edges > 0) keepEdges();
    state.levels = v128.load(NEXT_LEVELS);
    state.position = position;
    state.unitsDone++;
    if (isBand && (state.unitsDone & (PAGE_BLOCKS - 1)) === 0) turnPage();
  }
  return state.emptyBlocks === 0 ? Status.More : Status.Inconsistent;
}
