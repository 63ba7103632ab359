import { clustersIn, endOf, indexInChain, splitRuns } from "../fs/common/runs.js";
import type { Run } from "../scan/bitmap.js";
import { type Claim, isSameFile, markDown } from "./claims.js";
import { cameAfter, type Evidence, SUPPORT, type Support } from "./evidence.js";

/** How many rivals for one cluster are weighed, so that a garbled folder cannot take for ever. */
const MAX_RIVALS = 16;

interface Ruling {
  readonly winner: Claim;
  /** The data shows it, so the loser's share is not worth saving. */
  readonly isSure: boolean;
}

/** Where two deleted files claim one cluster, works out which was written last. */
export async function settleOverlaps(
  claims: readonly Claim[],
  evidence: Evidence,
  checkCancelled: () => void,
): Promise<void> {
  const pieces = claims
    .flatMap((claim) => claim.outcome.runs.map((run) => ({ ...run, claim })))
    .sort((a, b) => a.start - b.start);
  // Asked before any claim is cut back, which would then count against it.
  const supportOf = async (claim: Claim): Promise<Support> => {
    claim.support ??= await evidence.supportFor(claim.entry, claim.outcome.runs);
    return claim.support;
  };

  let rivals: typeof pieces = [];
  for (const piece of pieces) {
    checkCancelled();
    rivals = rivals.filter((rival) => endOf(rival) > piece.start).slice(-MAX_RIVALS);
    for (const { claim: outer } of rivals) {
      const inner = piece.claim;
      const areOneFile = outer.start === inner.start && isSameFile(outer.entry, inner.entry);
      const areBothGone = outer.opening === "foreign" && inner.opening === "foreign";
      if (areOneFile || areBothGone) continue;
      apply(rule(outer, await supportOf(outer), inner, await supportOf(inner)), outer, inner);
    }
    rivals.push(piece);
  }
}

/** `outer` reaches over the start of a piece of `inner`. The strongest evidence is tried first. */
function rule(
  outer: Claim,
  outerSupport: Support,
  inner: Claim,
  innerSupport: Support,
): Ruling | null {
  const sure = (winner: Claim): Ruling => ({ winner, isSure: true });
  const likely = (winner: Claim): Ruling => ({ winner, isSure: false });
  const shareStart = outer.start === inner.start;

  if (inner.opening === "foreign") return sure(outer);
  if (outer.opening === "foreign") return sure(inner);
  if (innerSupport !== outerSupport) {
    if (innerSupport === SUPPORT.proven) return sure(inner);
    if (outerSupport === SUPPORT.proven) return sure(outer);
    if (shareStart && innerSupport === SUPPORT.refuted) return likely(outer);
    if (shareStart && outerSupport === SUPPORT.refuted) return likely(inner);
  }
  // A start or an end inside the other file would not have outlasted that file's being written.
  if (!shareStart && (inner.opening === "fitting" || innerSupport === SUPPORT.endFits)) {
    return likely(inner);
  }
  if (shareStart && inner.entry.size !== outer.entry.size) {
    const innerIsShorter = inner.entry.size < outer.entry.size;
    const shorterSupport = innerIsShorter ? innerSupport : outerSupport;
    if (shorterSupport === SUPPORT.endFits) return likely(innerIsShorter ? inner : outer);
  }
  if (cameAfter(inner.entry, outer.entry)) return likely(inner);
  // A later `outer` may have gone round `inner`, unless something shows that it did not.
  const outerHeldIt = shareStart || outer.recorded !== null || outerSupport === SUPPORT.endFits;
  return outerHeldIt && cameAfter(outer.entry, inner.entry) ? likely(outer) : null;
}

function apply(ruling: Ruling | null, outer: Claim, inner: Claim): void {
  if (!ruling) {
    markDown(outer, "uncertain", `${inner.path}, also deleted, claims some of the same space.`);
    markDown(inner, "uncertain", `${outer.path}, also deleted, claims some of the same space.`);
    return;
  }
  const { winner, isSure } = ruling;
  const loser = winner === outer ? inner : outer;
  markDown(loser, "overwritten", `${winner.path}, since deleted too, took its space.`);
  if (!isSure) return;
  const isOwnStart = loser === outer && loser.opening !== "foreign";
  const runs = isOwnStart ? runsBefore(loser.outcome.runs, winner.start) : [];
  loser.outcome = { ...loser.outcome, runs };
}

function runsBefore(runs: readonly Run[], cluster: number): Run[] {
  return splitRuns(runs, indexInChain(runs, cluster) ?? clustersIn(runs))[0];
}
