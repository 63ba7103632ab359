import type { Heap } from "../fs/common/heap.js";
import { appendRun, clustersIn, endOf, indexFrom } from "../fs/common/runs.js";
import type { Bitmap, Run } from "../scan/bitmap.js";
import { type Claim, markDown, type Outcome } from "./claims.js";
import { cameAfter, type Evidence, SUPPORT } from "./evidence.js";

const PARTLY_IN_USE = "Another file has taken part of its space.";
const IN_PIECES = "It was stored in pieces, and which pieces are its own is a guess.";
/** Each file that is untangled may free the way for another. */
const MAX_ROUNDS = 4;

/** `count` clusters from `start` on: the first `head` as they come, then those not in `taken`. */
function stepRound(taken: Bitmap, heap: Heap, { start, count }: Run, head = 1): Run[] {
  const runs: Run[] = [{ start, count: head }];
  let wanted = count - head;
  for (let at = start + head; wanted > 0 && at < heap.end; ) {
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

/** Gives each deleted file the free clusters that it most probably had. Some may still overlap. */
export class Placer {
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

  async placeAll(): Promise<void> {
    const credible = this.claims.filter((claim) => claim.opening !== "foreign");
    const claimed = this.inUse.clone();
    for (const claim of credible) claimed.add(claim.start);
    const beyondDoubt = claimed.clone();
    const unplaced = new Map(credible.map((claim) => [claim, claim.outcome]));

    // Files that lie in one clear piece come first: the others were written round them.
    const obstructed = new Set(
      credible.filter((claim) => {
        const isClear =
          endOf(claim) <= this.heap.end && !claimed.hasAny(claim.start + 1, endOf(claim));
        return !isClear && !claim.recorded;
      }),
    );
    // A file that starts where a shorter one does shares all of that one's space, whichever is
    // newer.
    const sharedHeads = new Map<number, number>();
    for (const { start, count } of credible.filter((it) => !obstructed.has(it) && !it.recorded)) {
      sharedHeads.set(start, Math.max(count, sharedHeads.get(start) ?? 1));
    }
    for (const claim of this.claims) {
      if (obstructed.has(claim)) continue;
      this.placeInOnePiece(claim);
      if (claim.opening !== "foreign") claimed.addRuns(claim.outcome.runs);
    }
    for (const claim of obstructed) {
      this.checkCancelled();
      await this.placeInPieces(claim, claimed, sharedHeads.get(claim.start));
      if (claim.outcome.state !== "overwritten") claimed.addRuns(claim.outcome.runs);
    }
    if (obstructed.size > 0) await this.untangle(unplaced, beyondDoubt);
  }

  /**
   * A wrong guess at one file misleads those that go round it. So each file whose end is not where
   * it was put tries again, round only the files whose end is. `unplaced` has their first outcomes.
   */
  private async untangle(unplaced: ReadonlyMap<Claim, Outcome>, firm: Bitmap): Promise<void> {
    const doubtful = new Map(unplaced);
    const settle = (claim: Claim): void => {
      firm.addRuns(claim.outcome.runs);
      doubtful.delete(claim);
    };
    for (const claim of unplaced.keys()) {
      this.checkCancelled();
      if (await this.isBorneOut(claim)) settle(claim);
    }
    for (let round = 0, before = 0; round < MAX_ROUNDS && doubtful.size !== before; round++) {
      before = doubtful.size;
      for (const [claim, outcome] of doubtful) {
        this.checkCancelled();
        const runs = stepRound(firm, this.heap, claim);
        if (sameRuns(runs, claim.outcome.runs)) continue;
        if (!(await this.evidence.endFits(claim.entry, runs))) continue;
        const support = await this.evidence.supportFor(claim.entry, runs);
        if (support === SUPPORT.refuted) continue;
        claim.outcome = { ...outcome, runs };
        claim.support = support;
        if (support !== SUPPORT.proven) markDown(claim, "uncertain", IN_PIECES);
        settle(claim);
      }
    }
  }

  private async isBorneOut({ recorded, support, entry, outcome }: Claim): Promise<boolean> {
    if (recorded) return true;
    if (support !== undefined) return support >= SUPPORT.endFits;
    return this.evidence.endFits(entry, outcome.runs);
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

  /**
   * It either went round what is in its way, or that came later or earlier and shares its space.
   */
  private async placeInPieces(claim: Claim, claimed: Bitmap, head?: number): Promise<void> {
    const { evidence, heap } = this;
    const roundLive = stepRound(this.inUse, heap, claim);
    const roundAll = stepRound(claimed, heap, claim, head);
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
    claim.support = support;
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
}
