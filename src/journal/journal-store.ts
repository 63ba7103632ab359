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
  create(journal: StoredJournal, content: Iterable<Uint8Array>): Promise<void>;
  /** The whole journal, or as much of its first `limit` bytes as there is. */
  read(journal: StoredJournal, limit?: number): Promise<Uint8Array>;
  setState(journal: StoredJournal, state: JournalState): Promise<void>;
}
