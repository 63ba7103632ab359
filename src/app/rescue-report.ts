import type { CardError } from "../base/card-error.js";
import { formatBytes } from "../base/wording.js";
import type { FindingCode } from "../findings/catalogue.js";
import type { CheckedVolume, VolumeSummary } from "../fs/common/checked-volume.js";
import { describeFailure, type Failure } from "../report/failure.js";
import { REPORT_SCHEMA } from "../report/report.js";
import type { RescuedFile, RescueResult } from "../rescue/result.js";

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
}

const MAY_HIDE_FILES: readonly FindingCode[] = ["sector-unreadable", "volume-cut-short"];

export function rescueReport(
  target: string,
  out: string,
  volumes: readonly CheckedVolume[],
  { files, unreadableFreeBytes }: RescueResult,
  error: CardError | null,
): RescueReport {
  const warnings = volumes
    .flatMap((volume) => volume.findings)
    .filter((finding) => MAY_HIDE_FILES.includes(finding.code))
    .map((finding) => finding.message);
  if (unreadableFreeBytes > 0) {
    warnings.push(`${formatBytes(unreadableFreeBytes)} of the free space could not be read.`);
  }
  const isPartial =
    warnings.length > 0 || files.some((file) => file.kind !== "carved" && file.state === "partial");
  const status = isPartial ? "partial" : "rescued";
  return {
    schema: REPORT_SCHEMA,
    target,
    ...(error ? { status: "error", error: describeFailure(error) } : { status }),
    out,
    volumes: volumes.map((volume) => volume.summary),
    savedFiles: files.filter((file) => file.savedAs !== null).length,
    savedBytes: files.reduce((sum, file) => sum + file.savedBytes, 0),
    warnings,
    files,
  };
}
