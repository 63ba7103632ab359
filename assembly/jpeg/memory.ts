// The decoder keeps nothing between calls that the host cannot copy out, so one instance serves
// any number of scans by turns.

export const INPUT_BYTES: i32 = 64 * 1024;
/** More than the longest unit that can be coded, and than one SIMD access. */
export const MARGIN_BYTES: i32 = 4 * 1024;
export const MAX_BLOCKS: i32 = 10;
export const MAX_COMPONENTS: i32 = 4;
export const COEFFICIENTS: i32 = 64;
export const VECTOR_BYTES: i32 = 16;

export enum Coding {
  Sequential = 0,
  Lossless = 1,
  FirstDc = 2,
  RefineDc = 3,
  FirstAc = 4,
  RefineAc = 5,
}

/** What a scan's headers say. */
@unmanaged
export class Scan {
  coding: Coding;
  units: i32;
  unitsPerRow: i32;
  blocks: i32;
  restartInterval: i32;
  firstCoefficient: i32;
  lastCoefficient: i32;
  /** Whether a long run of zero bytes can be a flat part of the picture. */
  zerosMayBePicture: bool;
  /** The blocks across one unit, in all its components. 0 if seams are not measured. */
  edges: i32;
}

/** One of the blocks that make up a unit. In a lossless scan a block is one sample. */
@unmanaged
export class Block {
  dcTable: usize;
  acTable: usize;
  component: i32;
  /** The highest level that a picture can have, as a quantised DC value. */
  levelLimit: i32;
  /** Which of the unit's edges this block's top and bottom are. -1 if they lie within it. */
  topEdge: i32;
  bottomEdge: i32;
  /** Its part of its component's top edge. */
  share: f32;
}

/** How far a scan has come. All zeros at its start. */
@unmanaged
export class State {
  /** Each component's last DC value. */
  levels: v128;
  unitsDone: i32;
  restarts: i32;
  /** The blocks that a progressive scan has yet to skip. */
  emptyBlocks: i32;
  /** Of the coded data that is held. */
  length: i32;
  position: i32;
  /** The 0xFF bytes that the input so far ends with, and the zero bytes. */
  prefixes: i32;
  zeros: i32;
  /** The bytes after the last block of a restart interval, and those of them that are not blank. */
  spare: i32;
  spareData: i32;
  seamUnits: i32;
  seamStep: f32;
  seamUsualStep: f32;
}

export const STATE_BYTES: i32 = offsetof<State>();
export const STATE: usize = memory.data(offsetof<State>(), 16);
export const INPUT: usize = memory.data(INPUT_BYTES + VECTOR_BYTES, 16);

export const state: State = changetype<State>(STATE);
export const scan: Scan = changetype<Scan>(memory.data(offsetof<Scan>(), 16));

const BLOCKS: usize = memory.data(MAX_BLOCKS * offsetof<Block>(), 16);

export function blockAt(index: i32): Block {
  return changetype<Block>(BLOCKS + index * offsetof<Block>());
}

/** A unit may run past the data that has come, so it changes these, and the state only once whole. */
export const NEXT_LEVELS: usize = memory.data(VECTOR_BYTES, 16);
