import type { Card } from "../app/card.js";
import { withEarlierRepairs } from "../app/journals.js";
import { beginRepair } from "../app/repairing.js";
import { auditReport, repairReport } from "../app/reports.js";
import { countOf, formatBytes } from "../base/wording.js";
import { bytesWrittenBy } from "../device/overlay.js";
import type { Selection } from "../findings/finding.js";
import type { RepairPlan } from "../repair/plan.js";
import type { RepairSession } from "../repair/session.js";
import { describeCuts } from "../report/cautions-text.js";
import { type Line, wrap } from "../report/lines.js";
import type { Report } from "../report/report.js";
import { describeVolumes } from "../report/volume-text.js";
import { type Invocation, readingOf } from "./options.js";
import { withProgress } from "./progress.js";
import { suggest } from "./suggest.js";
import { describeAudit, describeRepair, explainDirtyKept } from "./verdict-text.js";

const STAGE_NAMES = {
  verify: "making sure of the card",
  write: "writing",
  check: "checking again",
};

/** A card that has been audited for a repair. The steps of `repair` and of the guided flow. */
export class RepairSteps {
  private constructor(
    readonly card: Card,
    readonly session: RepairSession,
    /** Of the card as it was found. */
    readonly report: Report,
    private readonly invocation: Invocation,
  ) {}

  static async begin(card: Card, invocation: Invocation): Promise<RepairSteps> {
    const { options, signal } = invocation;
    const session = await withProgress("Checking the card", (onProgress) =>
      beginRepair(card, { ...readingOf(options), journal: options.journal, signal, onProgress }),
    );
    const report = await withEarlierRepairs(auditReport(card, session.audit), options.journal);
    return new RepairSteps(card, session, report, invocation);
  }

  describeCard(width: number): Line[] {
    const { audit, unfinished } = this.session;
    const interruption =
      unfinished &&
      `The last ${unfinished.interrupted} of this card was interrupted. Repairing it now ` +
        "finishes the repair; `cardmend undo` takes it back.";
    return [
      ...describeVolumes(this.card.given, audit.volumes, width),
      ...describeAudit(this.report, width),
      ...(interruption ? wrap(interruption, width) : []),
    ];
  }

  plan(selection: Selection): Promise<RepairPlan> {
    const { signal } = this.invocation;
    return withProgress("Trying the fixes in memory", (onProgress) =>
      this.session.plan(selection, { signal, onProgress }),
    );
  }

  describePlan({ overlay, fixed }: RepairPlan, width: number): Line[] {
    const bytes = bytesWrittenBy(overlay.phases);
    const size = `${countOf(bytes / overlay.sectorSize, "sector")} (${formatBytes(bytes)})`;
    const writes =
      `The repair writes ${size}. Their old bytes are saved on this computer first, so that it ` +
      "can be undone.";
    return [...describeCuts([...fixed], width), ...wrap(writes, width)];
  }

  /** Says so if the dirty flag was to be cleared, and has to stay. */
  explainHeldBack(selection: Selection, { after }: RepairPlan, width: number): Line[] {
    if (!selection.faults.includes("dirty")) return [];
    return after.volumes.flatMap(({ findings }) => explainDirtyKept(findings, width));
  }

  async commit(plan: RepairPlan): Promise<Report> {
    const { card, session, invocation } = this;
    const result = await withProgress("Repairing", (report) =>
      session.commit(plan, {
        signal: invocation.signal,
        onProgress: (stage, fraction) => report(fraction, `(${STAGE_NAMES[stage]})`),
      }),
    );
    const { earlierRepairs } = this.report;
    return { ...repairReport(card, session.audit, result), earlierRepairs };
  }

  describeResult(report: Report, width: number): Line[] {
    const { journal } = this.invocation.options;
    return [
      ...describeRepair(report, width),
      ...suggest("To take it back:", ["undo", lastingName(this.card)], { journal }, width),
    ];
  }
}

/** A mount point stops naming the card once it is unmounted. */
function lastingName({ target, given }: Card): string {
  return target.kind === "raw" ? target.name : given;
}

/** To be said once the card is closed. */
export async function safeToRemove(card: Card): Promise<Line[]> {
  if (card.target.kind === "image") return [];
  // A desktop may mount a card again as soon as it is let go.
  const mounted = await card.isMounted().catch(() => false);
  return [
    mounted
      ? "The card is mounted: eject it as usual before you take it out."
      : "It is safe to remove the card.",
  ];
}
