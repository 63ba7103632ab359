import { mountedError } from "../../drivers/target-errors.js";
import { FIX_GROUPS, type FixGroup, type Selection } from "../findings/finding.js";
import type { RepairPlan } from "../repair/plan.js";
import { RepairSession, type SessionOptions } from "../repair/session.js";
import type { Report } from "../report/report.js";
import { listSectorChanges } from "../report/sector-changes.js";
import type { Card } from "./card.js";
import { journalsFor, refuseJournalOnCard } from "./journals.js";
import { auditReport } from "./reports.js";

interface Fixes {
  readonly only?: readonly FixGroup[];
  readonly tidy?: boolean;
  readonly grow?: boolean;
  readonly certainOnly?: boolean;
}

export function selectionOf({ only = FIX_GROUPS, tidy, grow, certainOnly }: Fixes): Selection {
  return { faults: only, notes: tidy ? only : [], grow, certainOnly };
}

/** Refuses a card that may not be written to, and unmounts a mounted one if `agree` says so. */
export async function prepareToWrite(
  card: Card,
  journal: string | undefined,
  agree: () => Promise<boolean>,
): Promise<void> {
  await card.target.requireWritable();
  if (!(await card.isMounted())) return;
  await refuseJournalOnCard(card, journal);
  if (!(await agree())) throw mountedError(card.target, card.mountpoints);
  await card.unmount();
}

/** Audits the card, read-only. Closing the card ends the session. */
export async function beginRepair(
  card: Card,
  { journal, ...options }: SessionOptions & { readonly journal?: string },
): Promise<RepairSession> {
  const journals = await journalsFor(card, journal);
  const mounted = card.mountpoints.length > 0;
  return RepairSession.begin(card, journals, { ...options, mounted });
}

/** An interrupted repair is committed even with nothing left to write: that closes its journal. */
export function hasWork(session: RepairSession, plan: RepairPlan): boolean {
  return plan.overlay.phases.length > 0 || session.unfinished !== null;
}

export function dryRunReport(card: Card, session: RepairSession, { overlay }: RepairPlan): Report {
  const { audit } = session;
  const writes = listSectorChanges(overlay.phases, overlay.sectorSize, audit.volumes);
  return { ...auditReport(card, audit), writes };
}
