import type { VolumeSummary } from "../fs/common/volume-summary.js";
import type { RescuedFile } from "../rescue/result.js";
import type { Failure } from "./failure.js";
import type { REPORT_SCHEMA } from "./report.js";

/** What `rescue --json` prints, and what its text is made from. */
export interface RescueReport {
  readonly schema: typeof REPORT_SCHEMA;
  readonly target: string;
  /** `partial`: it ran to the end, but the card did not give up all of its files whole. */
  readonly status: "rescued" | "partial" | "error";
  readonly error?: Failure;
  readonly out: string;
  readonly volumes: readonly VolumeSummary[];
  readonly savedFiles: number;
  readonly savedBytes: number;
  /** Why files may be missing that the list does not know of. */
  readonly warnings: readonly string[];
  readonly files: readonly RescuedFile[];
  /** From the top of `out`: what a resumed rescue goes on from. A complete rescue leaves none. */
  readonly workFolder?: string;
}
