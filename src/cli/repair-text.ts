import type { Card } from "../app/card.js";
import type { CheckedCard } from "../app/repair.js";
import type { Report } from "../app/report.js";
import { countOf, formatBytes } from "../base/wording.js";
import { bytesWrittenBy } from "../device/phase.js";
import type { Selection } from "../findings/finding.js";
import type { RepairPlan } from "../repair/plan.js";
import { describeCuts } from "../report/cautions-text.js";
import { type Line, wrap } from "../report/lines.js";
import { describeVolumes } from "../report/volume-text.js";
import type { Options } from "./options.js";
import { suggest } from "./suggest.js";
import { describeAudit, describeRepair, explainDirtyKept } from "./verdict-text.js";

export function describeChecked({ audit, report, unfinished }: CheckedCard, width: number): Line[] {
  const interruption =
    unfinished &&
    `The last ${unfinished.interrupted} of this card was interrupted. Repairing it now ` +
      "finishes the repair; `cardmend undo` takes it back.";
  return [
    ...describeVolumes(report.target, audit.volumes, width),
    ...describeAudit(report, width),
    ...(interruption ? wrap(interruption, width) : []),
  ];
}

export function describePlan({ overlay, fixed }: RepairPlan, width: number): Line[] {
  const bytes = bytesWrittenBy(overlay.phases);
  const size = `${countOf(bytes / overlay.sectorSize, "sector")} (${formatBytes(bytes)})`;
  const writes =
    `The repair writes ${size}. Their old bytes are saved on this computer first, so that it ` +
    "can be undone.";
  return [...describeCuts([...fixed], width), ...wrap(writes, width)];
}

/** Says so if the dirty flag was to be cleared, and has to stay. */
export function explainHeldBack(
  { after }: RepairPlan,
  selection: Selection,
  width: number,
): Line[] {
  if (!selection.faults.includes("dirty")) return [];
  return after.volumes.flatMap(({ findings }) => explainDirtyKept(findings, width));
}

export function describeResult(
  card: Card,
  report: Report,
  { journal }: Options,
  width: number,
): Line[] {
  return [
    ...describeRepair(report, width),
    ...(report.volumes.some(({ mayBeMissing }) => mayBeMissing)
      ? suggest(
          "Some photos may still be missing. Before you use the card, look for them:",
          ["rescue", lastingName(card)],
          { out: "photos", deleted: true, carve: true },
          width,
        )
      : []),
    ...suggest("To take it back:", ["undo", lastingName(card)], { journal }, width),
  ];
}

/** A mount point stops naming the card once it is unmounted. */
function lastingName({ target, given }: Card): string {
  return target.kind === "raw" ? target.name : given;
}

/** To be said once the card is closed. */
export async function safeToRemove(card: Card): Promise<Line[]> {
  if (card.target.kind === "image") return [];
  // A desktop may mount a card again as soon as it is let go.
  const isMounted = await card.isMounted().catch(() => null);
  const eject = "eject it as usual before you take it out.";
  if (isMounted) return [`The card is mounted: ${eject}`];
  const isInDoubt = isMounted === null || card.target.parting?.()?.isSettled === false;
  return [isInDoubt ? `The card may be in use: ${eject}` : "It is safe to remove the card."];
}
