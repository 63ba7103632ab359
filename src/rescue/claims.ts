import type { Bitmap, Run } from "../scan/bitmap.js";
import type { EntryRecord } from "../volume/checked-volume.js";
import type { Heap } from "../volume/heap.js";
import { appendRun, clustersIn, endOf, indexFrom, splitRuns } from "../volume/runs.js";
import { cameAfter, type Evidence, type Opening, SUPPORT, type Support } from "./evidence.js";

export type DeletedState = "intact" | "uncertain" | "overwritten";

export interface Outcome {
  /** Free clusters only, and none if nothing of the file is worth saving. */
  readonly runs: readonly Run[];
  readonly state: DeletedState;
  /** Why it is not intact, as a sentence. */
  readonly reason: string;
}

/** A deleted file's claim to some free clusters. `start` and `count` are as if it were in one piece. */
export interface Claim extends Run {
  readonly entry: EntryRecord;
  readonly path: string;
  readonly opening: Opening;
  /** Its clusters, where the volume still records them. */
  readonly recorded: readonly Run[] | null;
  outcome: Outcome;
}

const SEVERITY: readonly DeletedState[] = ["intact", "uncertain", "overwritten"];
const PARTLY_IN_USE = "A file that is on the card now has taken part of its space.";
const IN_PIECES = "It was stored in pieces, and which pieces are its own is a guess.";

/** A claim is only ever marked down, and keeps the first reason for its worst state. */
export function markDown(claim: Claim, state: DeletedState, reason: string): void {
  if (SEVERITY.indexOf(state) <= SEVERITY.indexOf(claim.outcome.state)) return;
  claim.outcome = { runs: claim.outcome.runs, state, reason };
}

/** The first `count` clusters from `start` on that are not in `taken`. */
function stepRound(taken: Bitmap, heap: Heap, { start, count }: Run): Run[] {
  const runs: Run[] = [{ start, count: 1 }];
  let wanted = count - 1;
  for (let at = start + 1; wanted > 0 && at < heap.end; ) {
    const from = taken.nextClear(at, heap.end);
    at = taken.nextSet(from, Math.min(heap.end, from + wanted));
    appendRun(runs, from, at - from);
    wanted -= at - from;
  }
  return runs;
}

function sameRuns(a: readonly Run[], b: readonly Run[]): boolean {
  const isSame = (run: Run, index: number): boolean =>
    run.start === b[index].start && run.count === b[index].count;
  return a.length === b.length && a.every(isSame);
}

/** Shares the free clusters out among the deleted files, and sets each claim's outcome. */
export class ClaimSettler {
  private readonly supports = new Map<Claim, Support>();
  private readonly claims: Claim[];

  constructor(
    claims: readonly Claim[],
    private readonly heap: Heap,
    private readonly inUse: Bitmap,
    private readonly evidence: Evidence,
    private readonly checkCancelled: () => void,
  ) {
    this.claims = claims.toSorted((a, b) => a.start - b.start);
  }

  async settle(): Promise<void> {
    const credible = this.claims.filter((claim) => claim.opening !== "foreign");
    const claimed = this.inUse.clone();
    for (const claim of credible) claimed.add(claim.start);

    // Files that lie in one clear piece come first: the others were written round them.
    const obstructed = new Set(
      credible.filter((claim) => {
        const isClear =
          endOf(claim) <= this.heap.end && !claimed.hasAny(claim.start + 1, endOf(claim));
        return !isClear && !claim.recorded;
      }),
    );
    const take = (claim: Claim): void => {
      if (claim.opening === "foreign") return;
      for (const run of claim.outcome.runs) claimed.addRange(run.start, endOf(run));
    };
    for (const claim of this.claims) {
      if (obstructed.has(claim)) continue;
      this.placeInOnePiece(claim);
      take(claim);
    }
    for (const claim of obstructed) {
      this.checkCancelled();
      await this.placeInPieces(claim, claimed);
      if (claim.outcome.state !== "overwritten") take(claim);
    }
    await this.settleOverlaps();
  }

  private placeInOnePiece(claim: Claim): void {
    const runs: Run[] = [];
    for (const run of claim.recorded ?? [claim]) {
      const end = this.inUse.nextSet(run.start, Math.min(endOf(run), this.heap.end));
      appendRun(runs, run.start, end - run.start);
      if (end < endOf(run)) break;
    }
    claim.outcome = { ...claim.outcome, runs };
    if (clustersIn(runs) < claim.count) markDown(claim, "overwritten", PARTLY_IN_USE);
  }

  /** It either went round what is in its way, or that came later or earlier and shares its space. */
  private async placeInPieces(claim: Claim, claimed: Bitmap): Promise<void> {
    const { evidence, heap } = this;
    const roundLive = stepRound(this.inUse, heap, claim);
    const roundAll = stepRound(claimed, heap, claim);
    let runs = roundLive;
    let support = await evidence.supportFor(claim.entry, runs);
    if (support !== SUPPORT.proven && !sameRuns(roundLive, roundAll)) {
      const other = await evidence.supportFor(claim.entry, roundAll);
      const isTie = other === support && support !== SUPPORT.refuted;
      if (other > support || (isTie && this.wentRound(claim, roundLive))) {
        runs = roundAll;
        support = other;
      }
    }
    claim.outcome = { ...claim.outcome, runs };
    this.supports.set(claim, support);
    if (support === SUPPORT.proven || (runs.length === 1 && runs[0].count === claim.count)) return;

    const endsInPlace =
      support !== SUPPORT.endFits &&
      endOf(claim) <= heap.end &&
      !claimed.has(endOf(claim) - 1) &&
      (await evidence.endFits(claim.entry, [claim]));
    if (support === SUPPORT.refuted || endsInPlace) markDown(claim, "overwritten", PARTLY_IN_USE);
    else markDown(claim, "uncertain", IN_PIECES);
  }

  /** Whether a file that starts among these clusters is still there, and is not the newer. */
  private wentRound(claim: Claim, runs: readonly Run[]): boolean {
    const { claims } = this;
    const end = endOf(runs[runs.length - 1]);
    return claims
      .slice(indexFrom(claims, claim.start + 1), indexFrom(claims, end))
      .some((other) => other.opening === "fitting" && !cameAfter(other.entry, claim.entry));
  }

  private async settleOverlaps(): Promise<void> {
    const pieces = this.claims
      .flatMap((claim) => claim.outcome.runs.map((run) => ({ ...run, claim })))
      .sort((a, b) => a.start - b.start);
    // Each piece is held against the one that reaches furthest, which keeps this linear.
    let furthest: (typeof pieces)[number] | undefined;
    for (const piece of pieces) {
      this.checkCancelled();
      if (furthest && piece.start < endOf(furthest))
        await this.contest(furthest.claim, piece.claim);
      if (!furthest || endOf(piece) > endOf(furthest)) furthest = piece;
    }
  }

  /** `outer` starts no later than `inner`, and they have a cluster in common. */
  private async contest(outer: Claim, inner: Claim): Promise<void> {
    if (isRenamed(outer, inner)) return;
    const shareStart = outer.start === inner.start;
    const [outerSupport, innerSupport] = [await this.supportOf(outer), await this.supportOf(inner)];
    const decide = (winner: Claim, loser: Claim, isSure: boolean): void => {
      markDown(loser, "overwritten", `${winner.path}, since deleted too, took its space.`);
      if (isSure && (loser === inner || shareStart)) loser.outcome = { ...loser.outcome, runs: [] };
      else if (isSure) loser.outcome = { ...loser.outcome, runs: runsBefore(loser, winner.start) };
    };

    if (outer.opening === "foreign" && inner.opening === "foreign") return;
    if (inner.opening === "foreign") return decide(outer, inner, true);
    if (outer.opening === "foreign") return decide(inner, outer, true);
    if (innerSupport === SUPPORT.proven) return decide(inner, outer, true);
    if (outerSupport === SUPPORT.proven) return decide(outer, inner, true);
    if (inner.opening === "fitting" && !shareStart) return decide(inner, outer, false);
    // The shorter file's end would not have outlasted the longer one's being written.
    const [shorter, longer] =
      shareStart && outer.entry.size < inner.entry.size ? [outer, inner] : [inner, outer];
    if ((await this.supportOf(shorter)) === SUPPORT.endFits) return decide(shorter, longer, false);
    if (cameAfter(inner.entry, outer.entry)) return decide(inner, outer, false);
    const outerHeldIt = shareStart || outer.recorded !== null || outerSupport === SUPPORT.endFits;
    if (outerHeldIt && cameAfter(outer.entry, inner.entry)) return decide(outer, inner, false);
    markDown(outer, "uncertain", `${inner.path}, also deleted, claims some of the same space.`);
    markDown(inner, "uncertain", `${outer.path}, also deleted, claims some of the same space.`);
  }

  private async supportOf(claim: Claim): Promise<Support> {
    const support =
      this.supports.get(claim) ?? (await this.evidence.supportFor(claim.entry, claim.outcome.runs));
    this.supports.set(claim, support);
    return support;
  }
}

/** A renamed or moved file leaves a second entry for the same data. */
function isRenamed(a: Claim, b: Claim): boolean {
  return a.start === b.start && isSameFile(a.entry, b.entry);
}

export function isSameFile(a: EntryRecord, b: EntryRecord): boolean {
  return a.size === b.size && a.modified?.local === b.modified?.local;
}

function runsBefore({ outcome }: Claim, cluster: number): Run[] {
  let count = 0;
  for (const run of outcome.runs) {
    const holdsIt = cluster >= run.start && cluster < endOf(run);
    count += holdsIt ? cluster - run.start : run.count;
    if (holdsIt) break;
  }
  return splitRuns(outcome.runs, count)[0];
}
