import { expect } from "vitest";
import type { Audit } from "../../../src/audit/audit.js";
import type { Selection } from "../../../src/findings/finding.js";
import { type Card, type CardType, losses, mountCard, readFiles } from "../cards/index.js";
import { checkerFor, fsck, type Verdict } from "../cards/judges.js";
import { needTools } from "../tools.js";
import { watchClaims } from "./true-claims.js";
import { WatchedCard } from "./watched-card.js";

export function findingsOf(audit: Audit) {
  return audit.volumes.flatMap((volume) => volume.findings);
}

export function faultsOf(audit: Audit) {
  return findingsOf(audit).filter((finding) => finding.severity === "fault");
}

export function codesOf(findings: readonly { code: string }[]) {
  return [...new Set(findings.map((finding) => finding.code))].sort();
}

/** In words, so that a failing test shows what was found. */
export function faultMessages(audit: Audit) {
  return faultsOf(audit).map(({ code, message }) => `${code}: ${message}`);
}

export function expectOneOf(codes: readonly string[], findings: readonly { code: string }[]) {
  const found = codesOf(findings);
  expect(
    found.some((code) => codes.includes(code)),
    `wanted one of [${codes}], found [${found}]`,
  ).toBe(true);
}

/** The independent reader finds the volume sound, and counts what the audit counted. */
export function expectSound(watched: WatchedCard, audit: Audit) {
  const { summary } = audit.volumes[0];
  const mounted = mountCard(watched.medium, summary.offset);
  expect(mounted?.problems()).toEqual([]);
  expect(mounted.dirty).toBe(false);
  const { type, clusters, clusterBytes } = mounted.geometry;
  const free = mounted.freeClusters();
  expect(summary).toMatchObject({
    type,
    clusters,
    clusterBytes,
    freeClusters: free.length,
    firstFree: free[0] ?? null,
  });
}

export async function expectExactUndo(watched: WatchedCard) {
  await watched.undo();
  expect(watched.changedSectors()).toEqual([]);
}

/** The card has no fault, and a repair writes nothing. Returns its audit. */
export async function expectHealthy(watched: WatchedCard) {
  const { before, status } = await watched.repair();
  expect(faultMessages(before)).toEqual([]);
  expect(status).toBe("clean");
  expect(watched.writtenSectors()).toEqual([]);
  return before;
}

/** One repair leaves no fault, by a second audit and by the independent reader. */
export async function expectRepaired(watched: WatchedCard, selection?: Selection) {
  const { before, status, fixed } = await watched.repair(selection);
  const after = await watched.audit();
  expect(faultMessages(after)).toEqual([]);
  expect(status).toBe("repaired");
  expect(codesOf(faultsOf(before).filter((fault) => !fixed.has(fault)))).toEqual([]);
  expect(watched.idleWrites).toBe(0);
  expectSound(watched, after);
  return before;
}

/** Repairs a damaged card, checks that every photo is kept, and undoes the repair. */
export async function proveRepair(card: Card, selection?: Selection) {
  const { offset, type } = card.geometry;
  const watched = WatchedCard.of(card);
  const untrueClaims = watchClaims(card);
  const faults = faultsOf(await expectRepaired(watched, selection));
  expect(untrueClaims(faults, card.medium)).toEqual([]);
  const files = readFiles(card.medium, offset);
  expect(losses(card, files)).toEqual([]);
  const volume = card.image.slice(offset);
  await expectExactUndo(watched);
  return { faults, files, volume, type };
}

/** What the checkers print about any volume, and fsck.fat about a small FAT32. */
const ROUTINE = [
  /^$|^fsck\.fat \d|^exfatprogs version/,
  /: \d+ files, \d+\/\d+ clusters$|: clean\. directories \d+, files \d+$/,
  /^Warning: Filesystem is FAT32 according|^ {2}but has only \d+ clusters|^ {2}This may lead to/,
];

/** The checker printed nothing but its routine lines and those allowed. */
export function expectNoComplaint({ status, output }: Verdict, allowed: RegExp[] = []) {
  const remarks = output
    .split("\n")
    .filter((line) => !ROUTINE.some((routine) => routine.test(line)));
  expect(remarks.filter((line) => !allowed.some((pattern) => pattern.test(line)))).toEqual([]);
  if (remarks.length === 0) expect(status).toBe(0);
}

/** Call it last: where the checker is missing, all before it has still been tested. */
export function expectFsckClean(
  context,
  { volume, type }: { volume: Uint8Array; type: CardType },
  allowed: RegExp[] = [],
) {
  needTools(context, checkerFor(type));
  expectNoComplaint(fsck(volume, type), allowed);
}
