import { ERASED_BYTE, isFilledWith, sameBytes } from "../base/bytes.js";
import type { BlockDevice } from "../device/block-device.js";
import { bytesOf, lengthOf, type Phase, reversed } from "../device/phase.js";

/**
 * How far a card has come through some phases, in either direction. At point n, the phases before n
 * are on the card, those after it are not, and phase n itself may be there in any part. Point -1 is
 * the untouched card, and the point after the last phase is the finished one.
 */
export interface CommitPoint {
  /** The first and last point that fit the card. Between two phases, both do. */
  readonly earliest: number;
  readonly latest: number;
  readonly untouched: boolean;
  readonly complete: boolean;
}

const UNTOUCHED = -1;

/** Null if no point fits: something else has written to these sectors. */
export async function findCommitPoint(
  device: BlockDevice,
  phases: readonly Phase[],
): Promise<CommitPoint | null> {
  const fitting = await pointsThatFit(device, phases);
  if (fitting.length === 0) return null;
  const latest = Math.max(...fitting);
  // A sector's final bytes can pass for a half-made earlier write. So an earlier point counts only
  // if every point between it and the latest fits too.
  let earliest = fitting.includes(UNTOUCHED) ? UNTOUCHED : latest;
  while (fitting.includes(earliest - 1)) earliest--;
  return {
    earliest,
    latest,
    untouched: earliest === UNTOUCHED,
    complete: latest === phases.length,
  };
}

/** Each sector votes once for every point that its bytes fit. A point needs every vote. */
async function pointsThatFit(device: BlockDevice, phases: readonly Phase[]): Promise<number[]> {
  const { sectorSize } = device;
  const votes = new Map<number, number>();
  const vote = (first: number, last: number): void => {
    for (let point = first; point <= last; point++) votes.set(point, (votes.get(point) ?? 0) + 1);
  };
  const phasesWriting = rewrittenSectors(phases, sectorSize);
  let sectors = 0;

  for (const [index, { writes }] of phases.entries()) {
    for (const write of writes) {
      const present = new Uint8Array(lengthOf(write));
      if (write.sector < 0 || write.sector + present.length / sectorSize > device.sectorCount)
        return [];
      await device.read(write.sector, present);
      const planned = await bytesOf(write, device);
      for (let at = 0; at < present.length; at += sectorSize) {
        const [now, before, after] = [present, planned.before, planned.after].map((bytes) =>
          bytes.subarray(at, at + sectorSize),
        );
        const writers = phasesWriting.get(write.sector + at / sectorSize) ?? [index];
        const earlier = writers[writers.indexOf(index) - 1];
        if (sameBytes(now, before))
          vote(earlier === undefined ? UNTOUCHED : earlier + 1, index - 1);
        if (couldBeMidWrite(now, before, after)) vote(index, index);
        if (index !== writers.at(-1)) continue;
        sectors++;
        if (sameBytes(now, after)) vote(index + 1, phases.length);
      }
    }
  }
  return [...votes.keys()].filter((point) => votes.get(point) === sectors);
}

/**
 * The sectors that several phases write, each with those phases in order. The others are left out,
 * as a large copy has millions.
 */
function rewrittenSectors(phases: readonly Phase[], sectorSize: number): Map<number, number[]> {
  const spans = phases.flatMap(({ writes }, phase) =>
    writes.map((write) => ({
      phase,
      start: write.sector,
      end: write.sector + lengthOf(write) / sectorSize,
    })),
  );
  const rewritten = new Map<number, number[]>();
  let coveredTo = Number.NEGATIVE_INFINITY;
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    for (let sector = start; sector < Math.min(end, coveredTo); sector++) rewritten.set(sector, []);
    coveredTo = Math.max(coveredTo, end);
  }
  for (const { phase, start, end } of spans) {
    for (let sector = start; sector < end; sector++) rewritten.get(sector)?.push(phase);
  }
  return rewritten;
}

/** The phases that take a card from this point to the end. */
export function phasesToFinish(phases: readonly Phase[], commitPoint: CommitPoint): Phase[] {
  return phases.slice(Math.max(0, commitPoint.latest));
}

/** The phases that take it back to the start, through the same states that it passed on the way. */
export function phasesToUndo(phases: readonly Phase[], commitPoint: CommitPoint): Phase[] {
  return phases
    .slice(0, commitPoint.earliest + 1)
    .reverse()
    .map(({ purpose, writes }) => ({
      purpose,
      writes: writes.map(reversed),
    }));
}

/** Old, new, part one and the rest the other, or erased and not yet written. */
function couldBeMidWrite(now: Uint8Array, before: Uint8Array, after: Uint8Array): boolean {
  return (
    isSplice(now, after, before) || isSplice(now, before, after) || isFilledWith(now, ERASED_BYTE)
  );
}

function isSplice(bytes: Uint8Array, start: Uint8Array, end: Uint8Array): boolean {
  let at = 0;
  while (at < bytes.length && bytes[at] === start[at]) at++;
  return sameBytes(bytes.subarray(at), end.subarray(at));
}
