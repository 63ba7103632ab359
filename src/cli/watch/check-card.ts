import { goneError } from "../../../drivers/target-errors.js";
import type { Card, Locate } from "../../app/card.js";
import { withEarlierRepairs } from "../../app/journals.js";
import { beginRepair, hasWork, prepareToWrite, selectionOf } from "../../app/repairing.js";
import { auditReport, repairReport } from "../../app/reports.js";
import type { Audit } from "../../audit/audit.js";
import { describeFailure } from "../../report/failure.js";
import type { Report } from "../../report/report.js";
import type { Invocation, Options } from "../options.js";
import { runOnCard } from "../outcome.js";
import type { WatchedCard } from "./watched-cards.js";

interface Job {
  readonly options: Options;
  readonly signal: AbortSignal;
  progressed(activity: string, fraction: number): void;
  audited(audit: Audit): void;
}

/** Audits one card of the bench, and with `--repair` applies the fixes that are certain. */
export async function checkCard(
  { drive, pulled }: WatchedCard,
  progressed: Job["progressed"],
  { options, signal }: Invocation,
  locate?: Locate,
): Promise<Report> {
  const { report } = await runOnCard(
    drive.target,
    async (card, audited) => {
      const job = { options, signal: AbortSignal.any([signal, pulled]), progressed, audited };
      // A card that may not be written to is still worth a verdict.
      const mayWrite = !drive.readOnly && (options.unmount || !(await card.isMounted()));
      return options.repair && mayWrite ? repairCertain(card, job) : auditOnly(card, job);
    },
    locate,
  );
  const stoppedByPull = report.error?.code === "cancelled" && pulled.aborted;
  return {
    ...report,
    ...(stoppedByPull && { error: describeFailure(goneError(drive.target)) }),
    time: new Date().toISOString(),
    reader: drive.description,
  };
}

async function auditOnly(card: Card, job: Job): Promise<Report> {
  const { signal, options } = job;
  const audit = await card.audit({
    signal,
    onProgress: (part) => job.progressed("checking", part),
  });
  job.audited(audit);
  return withEarlierRepairs(auditReport(card, audit), options.journal);
}

async function repairCertain(card: Card, job: Job): Promise<Report> {
  const { signal, options, progressed } = job;
  await prepareToWrite(card, options.journal, async () => options.unmount === true);
  const session = await beginRepair(card, {
    journal: options.journal,
    signal,
    onProgress: (part) => progressed("checking", part),
  });
  job.audited(session.audit);
  const found = await withEarlierRepairs(auditReport(card, session.audit), options.journal);
  const plan = await session.plan(selectionOf({ certainOnly: true }), { signal });
  if (!hasWork(session, plan)) return found;
  const result = await session.commit(plan, {
    signal,
    onProgress: (_stage, part) => progressed("repairing", part),
  });
  return { ...repairReport(card, session.audit, result), earlierRepairs: found.earlierRepairs };
}
