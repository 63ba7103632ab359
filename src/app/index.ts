import { UndoSession } from "../repair/undo.js";
import type { Report } from "../report/report.js";
import type { OpenCard, OpenOptions, RepairOptions } from "./api.js";
import { Card } from "./card.js";
import { journalsFor } from "./journals.js";
import { beginRepair, dryRunReport, prepareToWrite, selectionOf } from "./repairing.js";
import { auditReport, repairReport } from "./reports.js";

export { CardError } from "../base/card-error.js";
export type { Finding, FixGroup } from "../findings/finding.js";
export type { Report, VolumeReport } from "../report/report.js";
export type { AuditOptions, OpenCard, OpenOptions, RepairOptions, UndoOptions } from "./api.js";

/** Finds an image file, drive, mount point or `usb:` reader. Failures are `CardError`s. */
export async function open(target: string, options: OpenOptions = {}): Promise<OpenCard> {
  const { partition, codePage, journal } = options;
  const located = (await Card.locate(target)).target;

  async function withCard<Result>(job: (card: Card) => Promise<Result>): Promise<Result> {
    const card = await Card.locate(target, async () => located);
    try {
      return await job(card);
    } finally {
      await card.close();
    }
  }

  return {
    audit: ({ quick, signal } = {}) =>
      withCard(async (card) =>
        auditReport(card, await card.audit({ partition, codePage, quick, signal })),
      ),
    repair: (fixes = {}) => withCard((card) => repair(card, options, fixes)),
    undo: ({ signal } = {}) =>
      withCard(async (card) => {
        await prepareToWrite(card, journal, async () => options.unmount === true);
        const undo = await UndoSession.begin(card, await journalsFor(card, journal), { signal });
        await undo.commit({ signal });
      }),
  };
}

async function repair(card: Card, options: OpenOptions, fixes: RepairOptions): Promise<Report> {
  const { signal, dryRun } = fixes;
  if (dryRun) await card.isMounted();
  else await prepareToWrite(card, options.journal, async () => options.unmount === true);
  const session = await beginRepair(card, { ...options, signal });
  const plan = await session.plan(selectionOf(fixes), { signal });
  if (dryRun) return dryRunReport(card, session, plan);
  return repairReport(card, session.audit, await session.commit(plan, { signal }));
}
