import type { EntryRecord } from "../fs/common/contents.js";
import type { Run } from "../scan/bitmap.js";
import type { Opening, Support } from "./evidence.js";

export type DeletedState = "intact" | "uncertain" | "overwritten";

export interface Outcome {
  /** Free clusters only, and none if nothing of the file is worth saving. */
  readonly runs: readonly Run[];
  readonly state: DeletedState;
  /** Why it is not intact, as a sentence. */
  readonly reason: string;
}

/**
 * A deleted file's claim to some free clusters. `start` and `count` are as if it were in one piece.
 */
export interface Claim extends Run {
  readonly entry: EntryRecord;
  readonly path: string;
  readonly opening: Opening;
  /** Its clusters, where the volume still records them. */
  readonly recorded: readonly Run[] | null;
  outcome: Outcome;
  /** What its data says of those clusters, once that has been read. */
  support?: Support;
}

const SEVERITY: readonly DeletedState[] = ["intact", "uncertain", "overwritten"];

/** A claim is only ever marked down, and keeps the first reason for its worst state. */
export function markDown(claim: Claim, state: DeletedState, reason: string): void {
  if (SEVERITY.indexOf(state) <= SEVERITY.indexOf(claim.outcome.state)) return;
  claim.outcome = { runs: claim.outcome.runs, state, reason };
}

/**
 * Moving a file leaves a second entry for the same data. A deleted name may lack its first letter.
 */
export function isSameFile(a: EntryRecord, b: EntryRecord): boolean {
  const isSameName = a.name.slice(1) === b.name.slice(1);
  return isSameName && a.size === b.size && a.modified?.local === b.modified?.local;
}
