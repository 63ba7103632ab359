import { ERASED_BYTE, isFilledWith, sameBytes } from "../base/bytes.js";
import type { BlockDevice } from "../device/block-device.js";
import type { Phase } from "../device/overlay.js";

/**
 * How far a card has come through some phases, in either direction. At stage n, the phases before n
 * are on the card, those after it are not, and phase n itself may be there in any part. CommitPoint -1 is
 * the untouched card, and the stage after the last phase is the finished one.
 */
export interface CommitPoint {
  /** The first and last stage that fit the card. Between two phases, both do. */
  readonly earliest: number;
  readonly latest: number;
  readonly untouched: boolean;
  readonly complete: boolean;
}

const UNTOUCHED = -1;

/** Null if no stage fits: something else has written to these sectors. */
export async function findCommitPoint(
  device: BlockDevice,
  phases: readonly Phase[],
): Promise<CommitPoint | null> {
  const { sectorSize } = device;
  const complete = phases.length;
  // Each sector votes once for every stage that its bytes fit.
  const votes = new Map<number, number>();
  const vote = (first: number, last: number): void => {
    for (let commitPoint = first; commitPoint <= last; commitPoint++)
      votes.set(commitPoint, (votes.get(commitPoint) ?? 0) + 1);
  };
  const lastPhaseOf = new Map<number, number>();
  const holdsLastWrite = new Set<number>();

  for (const [index, { writes }] of phases.entries()) {
    for (const write of writes) {
      const count = write.after.length / sectorSize;
      if (write.sector < 0 || write.sector + count > device.sectorCount) return null;
      const present = new Uint8Array(write.after.length);
      await device.read(write.sector, present);
      for (let at = 0; at < present.length; at += sectorSize) {
        const sector = write.sector + at / sectorSize;
        const [now, before, after] = [present, write.before, write.after].map((bytes) =>
          bytes.subarray(at, at + sectorSize),
        );
        const earlier = lastPhaseOf.get(sector);
        if (sameBytes(now, before)) {
          vote(earlier === undefined ? UNTOUCHED : earlier + 1, index - 1);
        }
        if (couldBeMidWrite(now, before, after)) vote(index, index);
        if (sameBytes(now, after)) holdsLastWrite.add(sector);
        else holdsLastWrite.delete(sector);
        lastPhaseOf.set(sector, index);
      }
    }
  }
  for (const [sector, index] of lastPhaseOf) {
    if (holdsLastWrite.has(sector)) vote(index + 1, complete);
  }

  const fitting = [...votes.keys()].filter(
    (commitPoint) => votes.get(commitPoint) === lastPhaseOf.size,
  );
  if (fitting.length === 0) return null;
  const latest = Math.max(...fitting);
  // A sector's final bytes can pass for a half-made earlier write, so a stage apart is not
  // believed.
  let earliest = fitting.includes(UNTOUCHED) ? UNTOUCHED : latest;
  while (fitting.includes(earliest - 1)) earliest--;
  return { earliest, latest, untouched: earliest === UNTOUCHED, complete: latest === complete };
}

/** The phases that take a card from this stage to the end. */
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
      writes: writes.map(({ sector, before, after }) => ({ sector, before: after, after: before })),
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
