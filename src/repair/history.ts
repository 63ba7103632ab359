import type { BlockDevice } from "../device/block-device.js";
import { Overlay } from "../device/overlay.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import { phasesToUndo } from "../journal/commit-point.js";
import type { JournalVolume } from "../journal/journal-format.js";
import { JournalIndex, type PastRepair } from "../journal/journal-index.js";
import type { JournalStore } from "../journal/journal-store.js";
import { type CardInHand, findUndoable, isOfCard } from "../journal/match-journal.js";
import { isSameCard, journalVolumeOf } from "./card-identity.js";
import { identifyCard } from "./identify-card.js";

/** `after-later` means once the later repairs are undone. Only the card itself can tell. */
export type Undoable = "possible" | "after-later" | "card-used-since" | "undone" | "needs-card";

/** A card that was repaired and came back damaged. */
export interface RecurringCard {
  readonly label: string;
  readonly serial: string;
  /** How often it has been found damaged, the first time included. */
  readonly times: number;
  /** The ids of its repairs. */
  readonly repairs: readonly string[];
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

/** How often one of these volumes has been found damaged and repaired, if more than once. */
export async function timesRepairedBefore(
  journals: JournalStore,
  volumes: readonly CheckedVolume[],
): Promise<number | undefined> {
  const { repairs } = await JournalIndex.open(journals);
  const recurring = groupByCard(repairs).filter((ofCard) => episodesIn(ofCard) > 1);
  if (recurring.length === 0) return undefined;
  const present = volumes.map(journalVolumeOf);
  const own = recurring.find((ofCard) => present.some((volume) => isOneOf(volume, ofCard)));
  return own && episodesIn(own);
}

function findRecurring(repairs: readonly PastRepair[]): RecurringCard[] {
  return groupByCard(repairs).flatMap((ofCard) => {
    const { label, serial } = ofCard[ofCard.length - 1].volumes[0];
    const times = episodesIn(ofCard);
    return times > 1 ? [{ label, serial, times, repairs: ofCard.map(({ id }) => id) }] : [];
  });
}

/** The finished repairs of each card, oldest first. */
function groupByCard(repairs: readonly PastRepair[]): PastRepair[][] {
  const cards: PastRepair[][] = [];
  for (const repair of repairs.toReversed()) {
    if (repair.state !== "repaired" || repair.faultsFound === 0) continue;
    const earlier = cards.find((ofCard) => isOneOf(repair.volumes[0], ofCard));
    if (earlier) earlier.push(repair);
    else cards.push([repair]);
  }
  return cards;
}

function isOneOf(volume: JournalVolume, ofCard: readonly PastRepair[]): boolean {
  return ofCard.some(({ volumes }) => isSameCard(volumes[0], volume));
}

/** A repair done in steps counts once, and so do the repairs of several copies of one image. */
function episodesIn(ofCard: readonly PastRepair[]): number {
  const episodes: PastRepair[] = [];
  let wasLeftDamaged = false;
  for (const repair of ofCard) {
    const isCopy = episodes.some(
      ({ fingerprint, target }) => fingerprint === repair.fingerprint && target !== repair.target,
    );
    if (!isCopy && !wasLeftDamaged) episodes.push(repair);
    wasLeftDamaged = repair.faultsLeft > 0;
  }
  return episodes.length;
}
