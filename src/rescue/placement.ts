import type { Bitmap, Run } from "../scan/bitmap.js";
import type { Heap } from "../volume/heap.js";
import { appendRun, clustersIn, endOf, indexFrom } from "../volume/runs.js";
import { type Claim, markDown } from "./claims.js";
import { cameAfter, type Evidence, SUPPORT } from "./evidence.js";

const PARTLY_IN_USE = "Another file has taken part of its space.";
const IN_PIECES = "It was stored in pieces, and which pieces are its own is a guess.";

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

    // Files that lie in one clear piece come first: the others were written round them.
    const obstructed = new Set(
      credible.filter((claim) => {
        const isClear =
          endOf(claim) <= this.heap.end && !claimed.hasAny(claim.start + 1, endOf(claim));
        return !isClear && !claim.recorded;
      }),
    );
    // A file that starts where a shorter one does shares all of that one's space, whichever is newer.
    const sharedHeads = new Map<number, number>();
    for (const { start, count } of credible.filter((it) => !obstructed.has(it) && !it.recorded)) {
      sharedHeads.set(start, Math.max(count, sharedHeads.get(start) ?? 1));
    }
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
      await this.placeInPieces(claim, claimed, sharedHeads.get(claim.start));
      if (claim.outcome.state !== "overwritten") take(claim);
    }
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
