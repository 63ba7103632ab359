import { isCardError, throwIfCancelled } from "../base/card-error.js";
import type { BlockDevice } from "../device/block-device.js";
import { bearsOut } from "../device/read-log.js";
import { type CommitPoint, findCommitPoint } from "./commit-point.js";
import type { Journal, JournalVolume } from "./journal-format.js";
import { isUnfinished, JournalIndex, type PastRepair } from "./journal-index.js";
import type { JournalStore } from "./journal-store.js";

/** A card to find journals for. */
export interface CardInHand {
  readonly device: BlockDevice;
  readonly name: string;
  /** Empty if the card cannot be audited. */
  readonly volumes: readonly JournalVolume[];
  readonly signal?: AbortSignal;
}

/** A journal that accounts for every byte of a card's metadata. */
export interface Match {
  readonly repair: PastRepair;
  /** With its sectors counted as the card's present device counts them. */
  readonly journal: Journal;
  readonly commitPoint: CommitPoint;
}

/** The same for a card and its clones, until it is formatted. */
export function volumeKey({ type, serial, clusterBytes, clusters }: JournalVolume): string {
  return [type, serial, clusterBytes, clusters].join(" ");
}

export function isOfCard(repair: PastRepair, card: CardInHand): boolean {
  const keys = card.volumes.map(volumeKey);
  return repair.volumes.some((volume) => keys.includes(volumeKey(volume)));
}

export async function commitPointOf(
  device: BlockDevice,
  journal: Journal,
): Promise<CommitPoint | null> {
  if (device.sectorSize !== journal.summary.sectorSize) return null;
  return (await bearsOut(device, journal.readLog)) ? findCommitPoint(device, journal.phases) : null;
}

/** The repair or undo that stopped part of the way through this card, if it is unused since. */
export async function findUnfinished(store: JournalStore, card: CardInHand): Promise<Match | null> {
  const isPartWay = ({ repair, commitPoint }: Match): boolean =>
    isUnfinished(repair.state) &&
    !commitPoint.untouched &&
    !(repair.state === "undoing" && commitPoint.complete);
  try {
    const unfinished = await JournalIndex.open(store, isUnfinished);
    if (!(await bestMatch(unfinished, card, isPartWay))) return null;
    // A later repair may account for the same bytes.
    const best = await bestMatch(await JournalIndex.open(store), card, () => true);
    return best && isPartWay(best) ? best : null;
  } catch (error) {
    // A failing card is not written to, and a folder that cannot be listed stops the commit.
    if (isCardError(error, "unreadable") || isCardError(error, "journal-unreadable")) return null;
    throw error;
  }
}

/** The repair that `undo` takes back next. */
export function findUndoable(
  journalIndex: JournalIndex,
  card: CardInHand,
  alreadyTaken: ReadonlySet<string> = new Set(),
): Promise<Match | null> {
  const wasStartedAgain = (repair: PastRepair): boolean =>
    journalIndex.repairs.some((later) => later.id > repair.id && later.target === repair.target);
  return bestMatch(
    journalIndex,
    card,
    ({ repair, commitPoint }) =>
      !alreadyTaken.has(repair.id) && (!commitPoint.untouched || !wasStartedAgain(repair)),
  );
}

/**
 * Bytes decide whether a journal fits. Its state and target only rank those that do: two copies of
 * one image fit each other's journals, and each should get its own.
 */
async function bestMatch(
  journalIndex: JournalIndex,
  card: CardInHand,
  accept: (match: Match) => boolean,
): Promise<Match | null> {
  const ranked = journalIndex.repairs.toSorted(
    (a, b) =>
      Number(isOfCard(b, card)) - Number(isOfCard(a, card)) ||
      Number(a.state === "undone") - Number(b.state === "undone") ||
      Number(b.target === card.name) - Number(a.target === card.name),
  );
  for (const repair of ranked) {
    for (const shift of shiftsToTry(repair, card)) {
      throwIfCancelled(card.signal);
      const stored = await journalIndex.load(repair);
      if (!stored) break;
      const journal = shifted(stored, shift);
      const commitPoint = await commitPointOf(card.device, journal);
      // Once a journal is finished, a card that is part of the way through it has been used.
      if (!commitPoint || !(commitPoint.complete || isUnfinished(repair.state))) continue;
      if (accept({ repair, journal, commitPoint })) return { repair, journal, commitPoint };
    }
  }
  return null;
}

/** A card that was repaired as a partition may come back as a whole disk, or the reverse. */
function shiftsToTry(repair: PastRepair, card: CardInHand): number[] {
  if (card.volumes.length === 0) return [0];
  const shifts = repair.volumes.flatMap((then) =>
    card.volumes
      .filter((now) => now.offset === then.offset || volumeKey(now) === volumeKey(then))
      .map((now) => (now.offset - then.offset) / repair.sectorSize),
  );
  // On a half-rebuilt card, the volume's start may be worked out differently.
  if (isUnfinished(repair.state)) shifts.push(0);
  return [...new Set(shifts.filter(Number.isInteger))];
}

function shifted(journal: Journal, shift: number): Journal {
  const move = <Placed extends { sector: number }>(placed: Placed): Placed => ({
    ...placed,
    sector: placed.sector + shift,
  });
  return {
    summary: journal.summary,
    readLog: journal.readLog.map(move),
    phases: journal.phases.map(({ purpose, writes }) => ({ purpose, writes: writes.map(move) })),
  };
}
