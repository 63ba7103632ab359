import type { Run } from "../../scan/bitmap.js";

/**
 * Clusters on a file's route. `copied` ones stay another's, or are bad, so the file gets a copy.
 */
export interface Part extends Run {
  readonly copied: boolean;
}

/** The most likely clusters of a file, in order. */
export interface Route {
  readonly parts: readonly Part[];
  /** How much doubt it took to get there: the sum of its moves' costs. */
  readonly cost: number;
  readonly guessed: boolean;
}

/**
 * The weight of each kind of evidence, as the cost of a move that rests on it. A link that nothing
 * disputes is free. The cheapest route of the right length wins, and where two files want the same
 * clusters, the one with the cheaper route gets them.
 */
export const COST = {
  // Links that the FAT states, but that another copy or another chain disputes.
  disputedNext: 0.1,
  disputedNear: 0.3,
  disputedFar: 2,
  /** The chain has the right length, but no end mark. */
  missingEnd: 0.5,
  /** The chain goes on after the file's size is reached. */
  leavesTail: 3,
  /** A link leads into a cluster marked bad. */
  throughBad: 0.5,

  // Cameras write in order, so a lost tail lies right after the break.
  adjacentTail: 1,
  nearTail: 1.5,
  /** A lost chain anywhere that has exactly the missing length. */
  onlyFittingTail: 3.5,
  oneOfFittingTails: 4,
  /** Something else leads to that tail, a deleted entry claims it, or the chain had ended. */
  againstEvidence: 1.5,

  // With no links left, take the clusters that follow.
  overLoose: 1.2,
  overFree: 2.5,
  /** Nothing shows that the file ends where that stretch does. */
  openEnded: 2,
  skip: 0.5,
  /** A cluster that was never written is more likely a hole between fragments. */
  blankWithin: 2.1,
  /** A guess gives a JPEG a last cluster that does not end it. Some cameras pad theirs. */
  noEndMarker: 3,

  // Clusters that another file keeps.
  sharedFitting: 2.4,
  sharedTooLong: 8,
  sharedTooShort: 19,

  /** A file of size zero takes what its chain holds, after the files that have a size to prove. */
  sizeFromChain: 2.45,
  truncate: 20,
  /** Times the share of the file that is lost. */
  lostShare: 50,
} as const;

export function own(runs: readonly Run[]): Part[] {
  return runs.map(({ start, count }) => ({ start, count, copied: false }));
}

export function copied(runs: readonly Run[]): Part[] {
  return runs.map(({ start, count }) => ({ start, count, copied: true }));
}
