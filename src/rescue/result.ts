import type { CardError } from "../base/card-error.js";
import type { DeletedState } from "./claims.js";

/** One file that a rescue saved, or knows of and could not save. */
export interface RescuedFile {
  /** `found` belongs to no folder. `joined` is a second copy of a file, with its tail. */
  readonly kind: "file" | "found" | "joined" | "deleted" | "carved";
  readonly partition: number | null;
  /** Its path on the card. A carved file has none. */
  readonly path: string | null;
  /** Where its first byte is on the target. */
  readonly offset: number | null;
  readonly bytes: number;
  /** `mended` was read as a repair would leave it. `partial` has a part missing. */
  readonly state: DeletedState | "mended" | "partial";
  /** Why it is not intact, or was not saved. Otherwise empty. */
  readonly reason: string;
  /** From the top of the destination. Null if nothing was saved. */
  readonly savedAs: string | null;
  readonly savedBytes: number;
  /** Bytes of it that the card failed to read. They are zeros in the copy. */
  readonly unreadableBytes: number;
}

export type Judgement = Pick<RescuedFile, "state" | "reason">;

export interface RescueResult {
  readonly files: readonly RescuedFile[];
  /** How many of them the destination refused. */
  readonly refused: number;
  /** Free space that could not be searched. */
  readonly unreadableFreeBytes: number;
  /** Why it ended early: a full disk, a pulled card, or a cancellation. What it saved stays. */
  readonly stoppedBy: CardError | null;
}
