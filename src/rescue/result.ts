import type { CardError } from "../base/card-error.js";

export const RESCUED_KINDS = ["file", "found", "joined", "deleted", "carved", "playable"] as const;

export const RESCUED_STATES = [
  "intact",
  "mended",
  "rebuilt",
  "uncertain",
  "unfinished",
  "damaged",
  "partial",
  "overwritten",
] as const;

/** What is left of a deleted file. */
export interface Recovery {
  readonly state: "intact" | "uncertain" | "overwritten";
  /** Why it is not intact, as a sentence. */
  readonly reason: string;
}

/** One file that a rescue saved, or knows of and could not save. */
export interface RescuedFile {
  /**
   * `found` belongs to no folder. `joined` is a second copy of a file, with its tail. `playable` is
   * a second copy of an unfinished recording, with a new index.
   */
  readonly kind: (typeof RESCUED_KINDS)[number];
  readonly partition: number | null;
  /** Its path on the card. A carved file has none. */
  readonly path: string | null;
  /** Where its first byte is on the target. */
  readonly offset: number | null;
  readonly bytes: number;
  /**
   * `mended` was read as a repair would leave it. `partial` has a part missing. `damaged` and
   * `unfinished` were read in full, but fail the check of their content.
   */
  readonly state: (typeof RESCUED_STATES)[number];
  /** Why it is not intact, or was not saved. Otherwise empty. */
  readonly reason: string;
  /** From the top of the destination. Null if nothing was saved. */
  readonly savedAs: string | null;
  readonly savedBytes: number;
  /** Bytes of it that the card failed to read. They are zeros in the copy. */
  readonly unreadableBytes: number;
  /** It is of a kind that has no check, so its state does not speak for its content. */
  readonly unchecked?: true;
}

export type Judgement = Pick<RescuedFile, "state" | "reason">;

/** What is known of a file before it is copied. */
export type Origin = Pick<RescuedFile, "kind" | "partition" | "path" | "offset" | "bytes">;

export const INTACT: Judgement = { state: "intact", reason: "" };
export const NOT_COPIED = { savedAs: null, savedBytes: 0, unreadableBytes: 0 } as const;

export interface RescueResult {
  readonly files: readonly RescuedFile[];
  /** How many of them the destination refused. */
  readonly refused: number;
  /** Free space that could not be searched. */
  readonly unreadableFreeBytes: number;
  /** Why it ended early: a full disk, a pulled card, or a cancellation. What it saved stays. */
  readonly stoppedBy: CardError | null;
  /** The folder of unfinished copies and notes that `resume` goes on from, if it was kept. */
  readonly workFolder: string | null;
}
