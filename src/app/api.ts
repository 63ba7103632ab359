import type { FixGroup } from "../findings/finding.js";
import type { Report } from "../report/report.js";

export interface OpenOptions {
  /** Takes only this partition, not every FAT volume. */
  readonly partition?: number;
  /** The DOS code page of short names, such as 437 or 932. The default is a guess. */
  readonly codePage?: number;
  /** The folder of journals. The default is the command line's, so each can undo the other. */
  readonly journal?: string;
  /** Lets `repair` and `undo` unmount a mounted card, which they otherwise refuse. */
  readonly unmount?: boolean;
}

export interface AuditOptions {
  /** Reads the boot area and the FATs, and no folder. */
  readonly quick?: boolean;
  readonly signal?: AbortSignal;
}

export interface RepairOptions {
  /** Fixes only these groups. */
  readonly only?: readonly FixGroup[];
  /** Also tidies the notes. */
  readonly tidy?: boolean;
  /** Grows an interrupted recording over its tail, instead of saving the tail in FOUND.nnn. */
  readonly grow?: boolean;
  /** Leaves alone any group that has a best guess in it. */
  readonly certainOnly?: boolean;
  /** Writes nothing, and gives the sectors that would change in the report's `writes`. */
  readonly dryRun?: boolean;
  readonly signal?: AbortSignal;
}

export interface UndoOptions {
  readonly signal?: AbortSignal;
}

/** A card or image. It is held only during a call, so there is nothing to close. */
export interface OpenCard {
  audit(options?: AuditOptions): Promise<Report>;
  /** Writes without asking, through the journal, and reads every write back. */
  repair(options?: RepairOptions): Promise<Report>;
  /** Puts back the bytes of the card's last repair. */
  undo(options?: UndoOptions): Promise<void>;
}
