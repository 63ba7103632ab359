import { Card, type Locate } from "../../app/card.js";
import { type CheckedCard, checkForRepair, type RepairOutcome } from "../../app/repair.js";
import { unmountIfAgreed } from "../../app/write-access.js";
import { isCardError } from "../../base/card-error.js";
import { isGuess } from "../../report/findings-text.js";
import { faultsLeft, findingsOf, isFailing } from "../../report/verdict.js";
import { askToUnmount } from "../consent.js";
import { EXIT, exitCodeOfReport } from "../exit-code.js";
import { holding } from "../interrupt.js";
import type { Invocation } from "../options.js";
import { print, say } from "../output.js";
import type { Asker } from "../prompts.js";
import { requestOf } from "../read-card.js";
import {
  describeChecked,
  describePlan,
  describeResult,
  explainHeldBack,
  safeToRemove,
} from "../repair-text.js";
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
  const card = await Card.locate(target, { locate: guidance.locate });
  const code = await holding(card, () => guideOn(card, guidance));
  print(await safeToRemove(card));
  return code;
}

async function guideOn(card: Card, guidance: Guidance): Promise<number> {
  const { ask, invocation } = guidance;
  const obstacle = await clearTheWay(card, guidance);
  const checked = await checkForRepair(card, requestOf(invocation));
  const { report, audit } = checked;
  print([...describeChecked(checked, textWidth()), ""]);

  const rescue = new RescueOffer(card, guidance);
  if (isFailing(report) && card.target.kind !== "image") {
    await rescue.beforeRepair("This card may be failing, so its photos are not safe on it.", audit);
  } else if (faultsLeft(report).some((fault) => !fault.repairable)) {
    await rescue.beforeRepair("A repair cannot make this card whole.", audit);
  }
  if (obstacle && report.status === "damaged") {
    say(obstacle);
    await rescue.beforeRepair("The photos can still be copied off.", audit);
  }

  try {
    const outcome = obstacle ? null : await chooseAndRepair(checked, rescue, ask);
    print(
      outcome?.written
        ? describeResult(card, outcome.report, invocation.options, textWidth())
        : ["Nothing was written."],
    );
    return exitCodeOfReport(outcome?.report ?? report);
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
  const access = { journal: invocation.options.journal, mayUnmount: () => askToUnmount(card, ask) };
  if (await unmountIfAgreed(card, access)) return obstacle;
  return "A mounted card cannot be repaired. Run cardmend again when it may be unmounted.";
}

async function chooseAndRepair(
  checked: CheckedCard,
  rescue: RescueOffer,
  ask: Asker,
): Promise<RepairOutcome> {
  const findings = findingsOf(checked.report);
  const selection = await chooseFixes(ask, findings);
  if (selectedBy(selection, findings).some(isGuess)) {
    await rescue.beforeRepair("Some of these fixes are best guesses.", checked.audit);
  }
  return checked.repair(selection, {
    onPlanned: (plan) => print(explainHeldBack(plan, selection, textWidth())),
    mayWrite(plan) {
      print(describePlan(plan, textWidth()));
      // Whoever wanted the photos copied first should not get a repair by pressing Enter without them.
      return ask.confirm("Repair the card?", rescue.outcome !== "failed");
    },
  });
}
