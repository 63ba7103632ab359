import type { Report } from "../app/report.js";
import { countOf, formatNumber } from "../base/wording.js";
import type { FindingCode } from "../findings/catalogue.js";
import { type Finding, isFault } from "../findings/finding.js";
import { type Span, toned } from "./lines.js";

export function findingsOf(report: Report): Finding[] {
  return report.volumes.flatMap((volume) => volume.findings);
}

export function faultsLeft(report: Report): Finding[] {
  return findingsOf(report).filter((finding) => isFault(finding) && !finding.repaired);
}

export function hasFinding(report: Report, code: FindingCode): boolean {
  return findingsOf(report).some((finding) => finding.code === code && !finding.repaired);
}

/** Whether the card itself is in doubt, and not just what is written on it. */
export function isFailing(report: Report): boolean {
  return findingsOf(report).some(({ code }) =>
    ["sector-unreadable", "io-error-flag", "volume-cut-short"].includes(code),
  );
}

/** A few words for a table. */
export function shortVerdict(report: Report): Span {
  const fixed = findingsOf(report).filter((finding) => finding.repaired).length;
  const remarks = [
    ...(report.mountpoints ? ["mounted"] : []),
    ...(report.earlierRepairs ? ["recurring"] : []),
  ];
  const remark = remarks.length > 0 ? ` (${remarks.join(", ")})` : "";
  switch (report.status) {
    case "clean":
      return toned("good", `clean${remark}`);
    case "repaired":
      return toned("good", `repaired: ${countOf(fixed, "fix", "fixes")}${remark}`);
    case "damaged": {
      const left = faultsLeft(report).length;
      const tally =
        fixed > 0 ? `${fixed} fixed, ${formatNumber(left)} left` : countOf(left, "fault");
      return toned("bad", `damaged: ${tally}${remark}`);
    }
    case "error":
      return toned("warn", `error: ${report.error?.code}`);
  }
}

export function recurringAdvice(card: string, times: number): string {
  return (
    `${card} keeps coming back damaged: it has been repaired ${times} times on this computer. ` +
    "Unless it is being pulled out while in use, the card or the camera is at fault."
  );
}
