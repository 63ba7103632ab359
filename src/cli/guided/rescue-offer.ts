import { homedir } from "node:os";
import type { Card } from "../../app/card.js";
import type { Audit } from "../../audit/audit.js";
import { CardError, isCardError } from "../../base/card-error.js";
import { EXIT } from "../exit-code.js";
import { print, say } from "../output.js";
import { auditWithProgress } from "../read-card.js";
import { rescueTo, sourceOf } from "../rescue/rescue-to.js";
import { showFailure } from "../show-failure.js";
import type { Guidance } from "./guide.js";

/** Another folder may get round these. */
const FOLDER_ERRORS = ["output-on-card", "no-room", "output-failed"] as const;

/** The guided flow's offer to copy the photos off before anything is written. */
export class RescueOffer {
  outcome: "not-offered" | "declined" | "saved" | "failed" = "not-offered";

  constructor(
    private readonly card: Card,
    private readonly guidance: Guidance,
  ) {}

  /** Offered once, however many reasons there are. */
  async beforeRepair(reason: string, audit: Audit): Promise<void> {
    if (this.outcome === "not-offered") await this.offer(reason, async () => audit);
  }

  /** A failed repair is a new reason, for someone who said no before. */
  async afterFailure(): Promise<void> {
    if (this.outcome === "saved") return;
    const { card, guidance } = this;
    await this.offer("This card is failing.", async () => {
      await card.close();
      return auditWithProgress(card, guidance.invocation);
    });
  }

  private async offer(reason: string, audit: () => Promise<Audit>): Promise<void> {
    const { ask, rescueFolder } = this.guidance;
    say(reason);
    this.outcome = "declined";
    if (!(await ask.confirm("Copy the photos to this computer now?", true))) return;
    const audited = await audit();
    do {
      const folder = await ask.text("Into which folder?", rescueFolder);
      this.outcome = (await this.copy(audited, folder)) ? "saved" : "failed";
    } while (this.outcome === "failed" && (await ask.confirm("Try another folder?", false)));
    print([""]);
  }

  private async copy(audit: Audit, typed: string): Promise<boolean> {
    const { card, guidance } = this;
    // No shell has seen what was typed at a prompt.
    const folder = typed.replace(/^~(?=\/|$)/, () => homedir());
    try {
      const code = await rescueTo(sourceOf(card, audit), folder, {
        ...guidance.invocation,
        options: {},
      });
      if (code & EXIT.cancelled) throw new CardError("cancelled", "Nothing more was done.");
      return code === EXIT.clean;
    } catch (error) {
      if (!FOLDER_ERRORS.some((code) => isCardError(error, code))) throw error;
      showFailure(error);
      return false;
    }
  }
}
