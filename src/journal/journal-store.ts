import type { JournalBytes } from "./journal-records.js";

/**
 * How far a journal's repair has come. The first and third mean "began, and may not have ended".
 */
export const JOURNAL_STATES = ["repairing", "repaired", "undoing", "undone"] as const;
export type JournalState = (typeof JOURNAL_STATES)[number];

export interface StoredJournal {
  /** Letters, digits and hyphens. Sorting by it puts the oldest journal first. */
  readonly id: string;
  readonly state: JournalState;
}

/**
 * Where journals are kept: on the computer, never on the card. A change is all or nothing, and
 * survives a power cut once it has resolved. Failures are `CardError`s.
 */
export interface JournalStore {
  /** For messages: a folder's path, say. */
  readonly location: string;
  locate(journal: StoredJournal): string;
  list(): Promise<StoredJournal[]>;
  create(journal: StoredJournal, content: AsyncIterable<Uint8Array>): Promise<void>;
  /** Shorter than asked only at the end. It finds a journal whose state has changed since. */
  read(journal: StoredJournal, offset: number, length: number): Promise<Uint8Array>;
  setState(journal: StoredJournal, state: JournalState): Promise<void>;
}

export function bytesInStore(store: JournalStore, journal: StoredJournal): JournalBytes {
  return {
    name: store.locate(journal),
    read: (offset, length) => store.read(journal, offset, length),
  };
}
