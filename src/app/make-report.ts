import { type Audit, hasFaults } from "../audit/audit.js";
import type { RepairResult } from "../repair/session.js";
import type { Card } from "./card.js";
import { describeFailure } from "./failure.js";
import { emptyReport, REPORT_SCHEMA, type Report, type VolumeReport } from "./report.js";

export function auditReport(card: Card, audit: Audit): Report {
  const quick = audit.volumes.some(({ contents }) => contents === null);
  return {
    schema: REPORT_SCHEMA,
    target: card.given,
    status: hasFaults(audit) ? "damaged" : "clean",
    volumes: audit.volumes.map(({ summary, findings }) => ({ ...summary, findings })),
    io: { ...card.io },
    ...(card.mountpoints.length > 0 && { mountpoints: card.mountpoints }),
    ...(quick && { quick }),
  };
}

/** What was fixed comes from the audit before the repair, and all else from the one after it. */
export function repairReport(card: Card, before: Audit, result: RepairResult): Report {
  const after = auditReport(card, result.after);
  const withFixes = (volume: VolumeReport, index: number): VolumeReport => {
    const fixed = before.volumes[index].findings
      .filter((finding) => result.fixed.has(finding))
      .map((finding) => ({ ...finding, repaired: true }));
    // What a wiped record may have hidden does not show once the record has been rebuilt.
    const mayBeMissing = volume.mayBeMissing || before.volumes[index].summary.mayBeMissing;
    return { ...volume, mayBeMissing, findings: [...fixed, ...volume.findings] };
  };
  return {
    ...after,
    status: result.status,
    volumes: after.volumes.map(withFixes),
    ...(result.journal !== null && { journal: result.journal }),
  };
}

/** Keeps whatever had been learned of the card by the time of the error. */
export function failureReport(given: string, error: unknown, card?: Card, audit?: Audit): Report {
  const failure = describeFailure(error);
  if (card && audit) return { ...auditReport(card, audit), status: "error", error: failure };
  return { ...emptyReport(given, failure), ...(card && { io: { ...card.io } }) };
}
