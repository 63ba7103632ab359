import { join } from "node:path";
import { auditCard } from "../../app/audit.js";
import type { Card } from "../../app/card.js";
import { type CheckedCard, checkForRepair } from "../../app/repair.js";
import { openSource, sourceOf } from "../../app/rescue.js";
import type { Audit } from "../../audit/audit.js";
import { isCardError } from "../../base/card-error.js";
import { isGuess } from "../../report/findings-text.js";
import { findingsOf } from "../../report/verdict.js";
import { imageTo } from "../commands/image.js";
import { verifyAndShow } from "../commands/verify.js";
import { EXIT } from "../exit-code.js";
import type { Invocation } from "../options.js";
import { print, say } from "../output.js";
import { trackWithSpinner } from "../progress.js";
import type { Asker } from "../prompts.js";
import { requestOf } from "../read-card.js";
import { describePlan, describeResult, explainHeldBack } from "../repair-text.js";
import { rescueTo } from "../rescue/rescue-to.js";
import { showFailure } from "../show-failure.js";
import { textWidth } from "../terminal.js";
import { chooseFixes, selectedBy } from "./choose-fixes.js";
import { copyOff } from "./copy-off.js";
import type { Situation, Step } from "./next-step.js";

export interface Guidance {
  readonly ask: Asker;
  readonly invocation: Invocation;
  /** The folder in which copies are saved, unless the user names another place. */
  readonly saveIn: string;
}

/** What each way of copying asks of a rescue. Each has its own folder, so that none mixes with another. */
const RESCUES = {
  copy: { folder: "rescued-photos", options: {}, unfinishedOnly: false },
  undelete: {
    folder: "recovered-photos",
    options: { deleted: true, carve: true },
    unfinishedOnly: false,
  },
  video: { folder: "playable-videos", options: {}, unfinishedOnly: true },
} as const;

/** How a repair ends on a card that is wearing out. */
const FAILING_CARD_ERRORS = ["write-not-kept", "repair-not-confirmed", "unreadable"] as const;

/** Takes the guided flow's steps on one open card, and notes in the situation what they show. */
export class StepTaker {
  writing: "none" | "done" | "failed" = "none";
  /** Of the card as it is now. Null once the card has been closed under it. */
  private audit: Audit | null;
  private hasCopyFailed = false;

  constructor(
    private readonly card: Card,
    private checked: CheckedCard | null,
    private readonly situation: Situation,
    private readonly guidance: Guidance,
  ) {
    this.audit = checked?.audit ?? null;
  }

  /** Resolves to what the step adds to the exit code. */
  take(step: Exclude<Step, "stop">): Promise<number> {
    if (step === "repair") return this.repair();
    if (step === "verify") return this.verify();
    return step === "image" ? this.image() : this.rescue(step);
  }

  private async repair(): Promise<number> {
    const { card, situation } = this;
    const { ask, invocation } = this.guidance;
    const checked = this.checked ?? (await checkForRepair(card, requestOf(invocation)));
    const findings = findingsOf(checked.report);
    const selection = await chooseFixes(ask, findings);
    if (selectedBy(selection, findings).some(isGuess)) await this.offerCopyFirst();
    try {
      const { report, audit, written } = await checked.repair(selection, {
        onPlanned: (plan) => print(explainHeldBack(plan, selection, textWidth())),
        mayWrite: (plan) => {
          print(describePlan(plan, textWidth()));
          // Whoever wanted the photos copied first should not get a repair by pressing Enter without them.
          return ask.confirm("Repair the card?", !this.hasCopyFailed);
        },
      });
      if (written) {
        this.writing = "done";
        print(describeResult(card, report, invocation.options, textWidth()));
      } else {
        situation.undone.add("repair");
        // A second try plans from the card as it is then.
        this.checked = null;
      }
      situation.report = report;
      this.audit = audit;
      return EXIT.clean;
    } catch (error) {
      if (!FAILING_CARD_ERRORS.some((code) => isCardError(error, code))) throw error;
      showFailure(error);
      this.writing = "failed";
      situation.isFailing = true;
      await this.close();
      return EXIT.couldNotRun;
    }
  }

  private async offerCopyFirst(): Promise<void> {
    const { taken } = this.situation;
    if (taken.has("copy") || taken.has("undelete")) return;
    say("Some of these fixes are best guesses.");
    if (!(await this.guidance.ask.confirm("Copy the photos to this computer first?", true))) return;
    taken.add("copy");
    await this.rescue("copy");
    print([""]);
  }

  private async rescue(step: keyof typeof RESCUES): Promise<number> {
    const { ask, invocation, saveIn } = this.guidance;
    const { folder, ...kind } = RESCUES[step];
    const { card, situation } = this;
    const { signal } = invocation;
    const source = situation.report
      ? sourceOf(card, await this.currentAudit())
      : await trackWithSpinner("checking", (onProgress) =>
          openSource(card, { carve: true, signal, onProgress }),
        );
    const destination = { question: "Into which folder?", usual: join(saveIn, folder) };
    const code = await copyOff(ask, destination, (path) =>
      rescueTo(source, path, { ...kind, signal }),
    );
    this.hasCopyFailed = code !== EXIT.clean;
    if (this.hasCopyFailed) situation.undone.add(step);
    return code;
  }

  private async verify(): Promise<number> {
    const { code, report } = await verifyAndShow(
      this.card,
      await this.currentAudit(),
      this.guidance.invocation,
    );
    this.situation.hasUnfinishedClip = report.files.some(
      ({ state, bytes }) => state === "unfinished" && bytes > 0,
    );
    this.situation.isFailing ||=
      report.fake !== undefined || report.files.some(({ state }) => state === "unreadable");
    return code;
  }

  private async image(): Promise<number> {
    const { ask, invocation, saveIn } = this.guidance;
    // A reader that is driven over USB can be open only once.
    await this.close();
    const destination = { question: "Into which file?", usual: join(saveIn, "card-copy.img") };
    const code = await copyOff(ask, destination, async (path) => {
      try {
        return await imageTo(this.card, path, invocation);
      } finally {
        await this.close();
      }
    });
    if (code & EXIT.couldNotRun) this.situation.undone.add("image");
    return code;
  }

  private async currentAudit(): Promise<Audit> {
    this.audit ??= (await auditCard(this.card, requestOf(this.guidance.invocation))).audit;
    return this.audit;
  }

  private async close(): Promise<void> {
    this.audit = null;
    this.checked = null;
    await this.card.close();
  }
}
