import type { CardError } from "../base/card-error.js";
import { formatBytes } from "../base/wording.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import { DATA_MISSING } from "../rescue/live/judge-live.js";
import type { RescuedFile, RescueResult } from "../rescue/result.js";
import { describeFailure } from "./failure.js";
import { REPORT_SCHEMA } from "./report.js";

import type { RescueReport } from "./rescue-report.js";

/** Free space nearly always holds the remains of old files, so a partial carved one is no loss. */
function fallsShort({ kind, state }: RescuedFile): boolean {
  return (
    state === "damaged" || state === "unfinished" || (state === "partial" && kind !== "carved")
  );
}

export function rescueReport(
  target: string,
  out: string,
  volumes: readonly CheckedVolume[],
  { files, unreadableFreeBytes, workFolder }: RescueResult,
  error: CardError | null,
): RescueReport {
  const warnings = volumes
    .flatMap((volume) => volume.findings)
    .filter((finding) => DATA_MISSING.includes(finding.code))
    .map((finding) => finding.message);
  if (unreadableFreeBytes > 0) {
    warnings.push(`${formatBytes(unreadableFreeBytes)} of the free space could not be read.`);
  }
  const isPartial = warnings.length > 0 || files.some(fallsShort);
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
    ...(workFolder !== null && { workFolder }),
  };
}
