import { concatBytes } from "../../src/base/bytes.js";
import { CardError } from "../../src/base/card-error.js";
import type { JournalState, JournalStore, StoredJournal } from "../../src/journal/journal-store.js";

/** A journal store in memory. It uses nothing of Node's, so it also runs in a browser. */
export class MemoryJournals implements JournalStore {
  readonly location = "memory";
  entries = new Map<string, { state: JournalState; bytes: Uint8Array }>();

  clone() {
    const copy = new MemoryJournals();
    copy.entries = new Map(this.entries);
    return copy;
  }

  /** Oldest first. */
  get states() {
    return [...this.entries.values()].map(({ state }) => state);
  }

  locate({ id, state }: StoredJournal) {
    return `memory/${id}.${state}`;
  }

  async list() {
    return [...this.entries].map(([id, { state }]) => ({ id, state }));
  }

  async create({ id, state }: StoredJournal, content: Iterable<Uint8Array>) {
    this.entries.set(id, { state, bytes: concatBytes([...content]) });
  }

  async read(journal: StoredJournal, limit?: number) {
    return this.find(journal).bytes.slice(0, limit);
  }

  async setState(journal: StoredJournal, state: JournalState) {
    this.entries.set(journal.id, { state, bytes: this.find(journal).bytes });
  }

  private find({ id, state }: StoredJournal) {
    const entry = this.entries.get(id);
    if (entry?.state !== state) throw new CardError("journal-unreadable", `No journal ${id}.`);
    return entry;
  }
}
