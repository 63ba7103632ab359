import type { Card } from "../../app/card.js";
import { dryRunReport, hasWork, selectionOf } from "../../app/repairing.js";
import type { Line } from "../../report/lines.js";
import type { Report } from "../../report/report.js";
import { faultsLeft } from "../../report/verdict.js";
import { countSectors, describeWrites } from "../../report/writes-text.js";
import { consents, prepareWithConsent } from "../consent.js";
import { EXIT, exitCodeOfReport } from "../exit-code.js";
import type { Invocation } from "../options.js";
import { runOnCard } from "../outcome.js";
import { print, printJson, warn } from "../output.js";
import { RepairSteps, safeToRemove } from "../repair-steps.js";
import { isTerminal, STDERR, STDIN, STDOUT, textWidth } from "../terminal.js";
import { adviseNextStep, suggestRescue } from "../verdict-text.js";

/** Where the text goes, and how wide it may be. */
interface Narrator {
  readonly width: number;
  tell(lines: readonly Line[]): void;
}

export async function run(invocation: Invocation): Promise<number> {
  const { operands, options } = invocation;
  const html = options.html === undefined ? null : await import("../html-file.js");
  await html?.checkHtmlFile(options.html ?? "", operands);

  const outcome = await runOnCard(operands[0], async (card, audited) => {
    await (options["dry-run"] ? prepareDryRun : prepareWithConsent)(card, invocation);
    const steps = await RepairSteps.begin(card, invocation);
    audited(steps.session.audit);
    return repair(steps, invocation);
  });
  const { report } = outcome;
  if (report.error) warn(report.error.message);
  if (options.json) printJson(report);
  const saved = (await html?.saveHtmlFile(options.html ?? "", [outcome])) ?? EXIT.clean;
  return exitCodeOfReport(report) | saved;
}

/** A dry run leaves a card mounted, unless its reader has to be taken from the system. */
async function prepareDryRun(card: Card, { options }: Invocation): Promise<void> {
  const mounted = await card.isMounted();
  if (mounted && options.unmount && card.target.kind === "usb") await card.unmount();
}

async function repair(steps: RepairSteps, invocation: Invocation): Promise<Report> {
  const { card, session } = steps;
  const { tell, width } = narratorFor(invocation);
  tell(steps.describeCard(width));

  const selection = selectionOf(invocation.options);
  const plan = await steps.plan(selection);
  tell(steps.explainHeldBack(selection, plan, width));

  if (invocation.options["dry-run"]) {
    const report = dryRunReport(card, session, plan);
    const { writes = [] } = report;
    const verdict = `a repair would write ${writes.length > 0 ? countSectors(writes) : "nothing"}`;
    tell([...describeWrites(writes, width), "", `Dry run: ${verdict}. Nothing was written.`]);
    if (writes.length > 0) tell(adviseNextStep(report, invocation.options, width));
    return report;
  }
  if (hasWork(session, plan)) {
    tell(steps.describePlan(plan, width));
    if (await consents("Repair the card?", invocation)) {
      const report = await steps.commit(plan);
      await card.close();
      tell([...steps.describeResult(report, width), ...(await safeToRemove(card))]);
      return report;
    }
  }
  const beyondRepair = faultsLeft(steps.report).some((fault) => !fault.repairable);
  tell(["Nothing was written.", ...(beyondRepair ? suggestRescue(card.given, width) : [])]);
  return { ...steps.report, io: card.io };
}

/** With --json the text is left out, unless someone has to read it before answering. */
function narratorFor({ options }: Invocation): Narrator {
  const channel = options.json ? STDERR : STDOUT;
  const silent = options.json && (options.yes || options["dry-run"] || !isTerminal(STDIN));
  return {
    width: textWidth(channel),
    tell: (lines) => print(silent ? [] : lines, channel),
  };
}
