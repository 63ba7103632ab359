import { bitsAt, peek } from "./bits";
import { codeLength, codeOf, endsBlock, sizeOf, zerosOf } from "./huffman";
import { scan, state } from "./memory";
import { invalidCode } from "./sequential";

// A refining scan has one bit for each coefficient that earlier scans made nonzero. So each block
// has a history: a word with a bit for each of those. The host keeps it, and lends a page at a time.

export const PAGE_BLOCKS: i32 = 4096;
export const PAGE_BYTES: i32 = 8 * PAGE_BLOCKS;
export const PAGE: usize = memory.data(PAGE_BYTES, 16);

let nextHistory: u64 = 0;
let nextEmptyBlocks: i32 = 0;

function historyAddress(): usize {
  return PAGE + 8 * (state.unitsDone & (PAGE_BLOCKS - 1));
}

/** The bits of the coefficients from `first` to the end of the scan's band. */
function bandFrom(first: i32): u64 {
  if (first > scan.lastCoefficient) return 0;
  return (u64.MAX_VALUE << first) & (u64.MAX_VALUE >>> (63 - scan.lastCoefficient));
}

/** Decodes one block's band of AC coefficients. It returns a position as `skipAc` does. */
export function decodeBand(table: usize, start: i32, refines: bool): i32 {
  let position = start;
  let coefficient = scan.firstCoefficient;
  let emptyBlocks = state.emptyBlocks;
  let history = load<u64>(historyAddress());

  while (emptyBlocks === 0 && coefficient <= scan.lastCoefficient) {
    const code = inline.always(codeOf(table, peek(position)));
    if (code === 0 || (refines && sizeOf(code) > 1)) return invalidCode(position);
    const zeros = zerosOf(code);
    position += codeLength(code) + sizeOf(code);
    if (endsBlock(code)) {
      emptyBlocks = (1 << zeros) + bitsAt(position, zeros);
      position += zeros;
      break;
    }
    let target = coefficient + zeros;
    if (refines) {
      // The run counts only coefficients that are still zero. Each other one on the way has a bit.
      let stillZero = ~history & bandFrom(coefficient);
      for (let passed = 0; passed < zeros; passed++) stillZero &= stillZero - 1;
      target = i32(ctz(stillZero));
    }
    if (target > scan.lastCoefficient) return -position;
    position += target - coefficient - zeros;
    if (sizeOf(code) !== 0) history |= u64(1) << target;
    coefficient = target + 1;
  }
  if (emptyBlocks > 0) {
    if (refines) position += i32(popcnt(history & bandFrom(coefficient)));
    emptyBlocks--;
  }
  nextHistory = history;
  nextEmptyBlocks = emptyBlocks;
  return position;
}

export function keepBand(): void {
  store<u64>(historyAddress(), nextHistory);
  state.emptyBlocks = nextEmptyBlocks;
}
