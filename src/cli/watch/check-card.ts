import { goneError } from "../../../drivers/target-errors.js";
import { auditCard } from "../../app/audit.js";
import type { Locate } from "../../app/card.js";
import { trackWith } from "../../app/progress.js";
import { repairCard } from "../../app/repair.js";
import { describeFailure } from "../../report/failure.js";
import type { Report } from "../../report/report.js";
import type { Invocation } from "../options.js";
import { type CardJob, runOnCard } from "../outcome.js";
import type { WatchedCard } from "./watched-cards.js";

/** Audits one card, and with `--repair` applies the fixes that are certain. */
export async function checkCard(
  { drive, pulled }: WatchedCard,
  progressed: (activity: string, fraction: number) => void,
  { options, signal }: Invocation,
  locate?: Locate,
): Promise<Report> {
  const request = {
    journal: options.journal,
    signal: AbortSignal.any([signal, pulled]),
    track: trackWith(progressed),
  };
  const job: CardJob = async (card, audited) => {
    // A card that may not be written to is still worth a verdict.
    const mayWrite = !drive.readOnly && (options.unmount || !(await card.isMounted()));
    if (!options.repair || !mayWrite) return (await auditCard(card, request)).report;
    const { report } = await repairCard(card, {
      ...request,
      certainOnly: true,
      mayUnmount: async () => options.unmount === true,
      onChecked: ({ audit }) => audited(audit),
    });
    return report;
  };
  const { report } = await runOnCard(drive.target, job, { locate });
  const stoppedByPull = report.error?.code === "cancelled" && pulled.aborted;
  return {
    ...report,
    ...(stoppedByPull && { error: describeFailure(goneError(drive.target)) }),
    time: new Date().toISOString(),
    reader: drive.description,
  };
}
