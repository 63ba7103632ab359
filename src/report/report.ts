import type { Finding } from "../findings/finding.js";
import type { VolumeSummary } from "../volume/checked-volume.js";
import type { Failure } from "./failure.js";

export const REPORT_SCHEMA = 1;

/** `repaired` means that no fault is left. A repair that leaves one is `damaged`. */
export type Status = "clean" | "damaged" | "repaired" | "error";

/** After a repair, the figures are the card's new ones, and the findings say what was done. */
export interface VolumeReport extends VolumeSummary {
  readonly findings: readonly Finding[];
}

export interface Traffic {
  readonly reads: number;
  readonly bytesRead: number;
  readonly bytesWritten: number;
}

/** A stretch of a sector that a dry run would change. */
export interface ValueChange {
  /** In bytes from the start of the sector. */
  readonly offset: number;
  /** The field or table entry, where the bytes have a name. */
  readonly field: string | null;
  /** A number for a numeric field, else the bytes in hex. */
  readonly old: number | string;
  readonly new: number | string;
}

export interface SectorChange {
  /** Counted from the start of the target, in its own sectors. */
  readonly sector: number;
  /** Which structure or area it is in. */
  readonly area: string;
  /** Empty for a sector that is changed and changed back: the one with the dirty flag. */
  readonly changes: readonly ValueChange[];
}

/** What `audit`, `repair` and `watch` say of one target. `schema/report.schema.json` matches it. */
export interface Report {
  readonly schema: typeof REPORT_SCHEMA;
  readonly target: string;
  readonly status: Status;
  readonly error?: Failure;
  readonly volumes: readonly VolumeReport[];
  readonly io: Traffic;
  /** Given if the card was mounted while it was read. */
  readonly mountpoints?: readonly string[];
  /** Given if no folder was read. */
  readonly quick?: true;
  /** Given by a dry run: each sector that a repair would write. */
  readonly writes?: readonly SectorChange[];
  /** Given by a repair that wrote: where its journal is. */
  readonly journal?: string;
  /** Given if a damaged card has been repaired on this computer before: how many times. */
  readonly earlierRepairs?: number;
  /** Given by `watch`: when the card was finished with, and the reader that held it. */
  readonly time?: string;
  readonly reader?: string;
}
