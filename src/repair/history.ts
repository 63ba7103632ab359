import type { BlockDevice } from "../device/block-device.js";
import { Overlay } from "../device/overlay.js";
import { phasesToUndo } from "../journal/commit-point.js";
import { JournalIndex, type PastRepair } from "../journal/journal-index.js";
import type { JournalStore } from "../journal/journal-store.js";
import { type CardInHand, findUndoable, isOfCard, volumeKey } from "../journal/match-journal.js";
import { identifyCard } from "./identify-card.js";

/** `after-later` means once the later repairs are undone. Only the card itself can tell. */
export type Undoable = "possible" | "after-later" | "card-used-since" | "undone" | "needs-card";

/** A card that was repaired and came back damaged. */
export interface RecurringCard {
  readonly label: string;
  readonly serial: string;
  /** How often it has been found damaged, the first time included. */
  readonly times: number;
}

export interface History {
  /** Newest first. */
  readonly repairs: readonly (PastRepair & { readonly undo: Undoable })[];
  readonly unreadable: readonly { readonly journal: string; readonly message: string }[];
  readonly recurring: readonly RecurringCard[];
}

/** Every past repair, or with a device, that card's. It only reads. */
export async function listHistory(
  journals: JournalStore,
  device?: BlockDevice,
  name = "",
): Promise<History> {
  const journalIndex = await JournalIndex.open(journals);
  const card = device && (await identifyCard(device, name));
  const undoOrder = card ? await rehearseUndos(journalIndex, card) : [];
  if (card?.auditError && undoOrder.length === 0) throw card.auditError;

  const isListed = (repair: PastRepair): boolean =>
    !card || isOfCard(repair, card) || undoOrder.includes(repair.id);
  const undoOf = ({ id, state }: PastRepair): Undoable => {
    if (undoOrder.includes(id)) return id === undoOrder[0] ? "possible" : "after-later";
    if (state === "undone") return "undone";
    return card ? "card-used-since" : "needs-card";
  };
  const repairs = journalIndex.repairs.filter(
    (repair) => isListed(repair) && !journalIndex.unusable.some(({ id }) => id === repair.id),
  );
  return {
    repairs: repairs.map((repair) => ({ ...repair, undo: undoOf(repair) })),
    unreadable: journalIndex.unusable
      .filter(({ repair }) => !repair || isListed(repair))
      .map(({ journal, error }) => ({ journal, message: error.message })),
    recurring: findRecurring(repairs),
  };
}

/** Undoes one repair after another on an overlay, and returns their ids in that order. */
async function rehearseUndos(journalIndex: JournalIndex, card: CardInHand): Promise<string[]> {
  const overlay = new Overlay(card.device);
  const taken = new Set<string>();
  for (;;) {
    const match = await findUndoable(journalIndex, { ...card, device: overlay }, taken);
    if (!match) return [...taken];
    taken.add(match.repair.id);
    await overlay.replay(phasesToUndo(match.journal.phases, match.commitPoint));
  }
}

/** A repair done in steps counts once, and so do the repairs of several copies of one image. */
function findRecurring(repairs: readonly PastRepair[]): RecurringCard[] {
  const episodesByCard = new Map<string, PastRepair[]>();
  const leftDamaged = new Set<string>();
  for (const repair of repairs.toReversed()) {
    if (repair.state !== "repaired" || repair.faultsFound === 0) continue;
    const key = volumeKey(repair.volumes[0]);
    const episodes = episodesByCard.get(key) ?? [];
    const isCopy = episodes.some(
      ({ fingerprint, target }) => fingerprint === repair.fingerprint && target !== repair.target,
    );
    if (!isCopy && !leftDamaged.has(key)) episodes.push(repair);
    episodesByCard.set(key, episodes);
    if (repair.faultsLeft > 0) leftDamaged.add(key);
    else leftDamaged.delete(key);
  }
  return [...episodesByCard.values()]
    .filter((episodes) => episodes.length > 1)
    .map((episodes) => {
      const { label, serial } = episodes[episodes.length - 1].volumes[0];
      return { label, serial, times: episodes.length };
    });
}
