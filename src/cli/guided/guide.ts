import { Card, type Locate } from "../../app/card.js";
import { refuseJournalOnCard } from "../../app/journals.js";
import { hasWork } from "../../app/repairing.js";
import { isCardError } from "../../base/card-error.js";
import { isGuess } from "../../report/findings-text.js";
import type { Report } from "../../report/report.js";
import { faultsLeft, findingsOf, isFailing } from "../../report/verdict.js";
import { askToUnmount } from "../consent.js";
import { EXIT, exitCodeOfReport } from "../exit-code.js";
import { holding } from "../interrupt.js";
import type { Invocation } from "../options.js";
import { print, say } from "../output.js";
import { withProgress } from "../progress.js";
import type { Asker } from "../prompts.js";
import { RepairSteps, safeToRemove } from "../repair-steps.js";
import { showFailure } from "../show-failure.js";
import { textWidth } from "../terminal.js";
import { chooseFixes, selectedBy } from "./choose-fixes.js";
import { RescueOffer } from "./rescue-offer.js";

export interface Guidance {
  readonly ask: Asker;
  readonly invocation: Invocation;
  /** Where a rescue goes unless the user names another folder. */
  readonly rescueFolder: string;
  readonly locate?: Locate;
}

/** How a repair ends on a card that is wearing out. */
const FAILING_CARD_ERRORS = ["write-not-kept", "repair-not-confirmed", "unreadable"] as const;

/** Audits a card, explains, asks, repairs and verifies. Resolves to the exit code. */
export async function guide(target: string, guidance: Guidance): Promise<number> {
  const card = await Card.locate(target, guidance.locate);
  const code = await holding(card, () => guideOn(card, guidance));
  print(await safeToRemove(card));
  return code;
}

async function guideOn(card: Card, guidance: Guidance): Promise<number> {
  const { ask, invocation } = guidance;
  const obstacle = await clearTheWay(card, guidance);
  const steps = await RepairSteps.begin(card, invocation);
  const { report, session } = steps;
  print([...steps.describeCard(textWidth()), ""]);

  const rescue = new RescueOffer(card, guidance);
  if (isFailing(report) && card.target.kind !== "image") {
    await rescue.beforeRepair(
      "This card may be failing, so its photos are not safe on it.",
      session.audit,
    );
  } else if (faultsLeft(report).some((fault) => !fault.repairable)) {
    await rescue.beforeRepair("A repair cannot make this card whole.", session.audit);
  }
  if (obstacle && report.status === "damaged") {
    say(obstacle);
    await rescue.beforeRepair("The photos can still be copied off.", session.audit);
  }

  try {
    const repaired = obstacle ? null : await chooseAndRepair(steps, rescue, ask);
    print(repaired ? steps.describeResult(repaired, textWidth()) : ["Nothing was written."]);
    return exitCodeOfReport(repaired ?? report);
  } catch (error) {
    if (!FAILING_CARD_ERRORS.some((code) => isCardError(error, code))) throw error;
    showFailure(error);
    await rescue.afterFailure();
    return EXIT.couldNotRun;
  }
}

/** Offers to unmount. Resolves to why the card cannot be repaired, if it can only be looked at. */
async function clearTheWay(card: Card, { ask, invocation }: Guidance): Promise<string | null> {
  let obstacle: string | null = null;
  try {
    await card.target.requireWritable();
  } catch (error) {
    if (!isCardError(error, "write-protected")) throw error;
    obstacle = error.message;
  }
  if (!(await card.isMounted())) return obstacle;
  await refuseJournalOnCard(card, invocation.options.journal);
  if (!(await askToUnmount(card, ask))) {
    return "A mounted card cannot be repaired. Run cardmend again when it may be unmounted.";
  }
  await withProgress("Unmounting", () => card.unmount());
  return obstacle;
}

/** Null if the user chose nothing, or said no. */
async function chooseAndRepair(
  steps: RepairSteps,
  rescue: RescueOffer,
  ask: Asker,
): Promise<Report | null> {
  const { session } = steps;
  const findings = findingsOf(steps.report);
  const selection = await chooseFixes(ask, findings);
  if (selectedBy(selection, findings).some(isGuess)) {
    await rescue.beforeRepair("Some of these fixes are best guesses.", session.audit);
  }
  const plan = await steps.plan(selection);
  print(steps.explainHeldBack(selection, plan, textWidth()));
  if (!hasWork(session, plan)) return null;
  print(steps.describePlan(plan, textWidth()));
  // Whoever wanted the photos copied first should not get a repair by pressing Enter without them.
  const agreed = await ask.confirm("Repair the card?", rescue.outcome !== "failed");
  return agreed ? steps.commit(plan) : null;
}
