import type { Report, Status } from "../../app/report.js";
import { countOf } from "../../base/wording.js";
import type { FindingCode } from "../../findings/catalogue.js";
import { type Finding, isFault } from "../../findings/finding.js";
import { isGuess } from "../findings-text.js";
import { findingsOf } from "../verdict.js";
import { type Content, html, type Markup } from "./markup.js";

const SIGNS: Record<Status, string> = { clean: "✓", repaired: "✓", damaged: "!", error: "?" };

function faultsOf(report: Report): Finding[] {
  return findingsOf(report).filter(isFault);
}

function has(faults: readonly Finding[], code: FindingCode): boolean {
  return faults.some((fault) => fault.code === code);
}

export function headlineOf(report: Report): string {
  const faults = faultsOf(report);
  if (report.status === "error") {
    return report.volumes.length > 0 ? "The repair did not finish" : "The card was not checked";
  }
  if (report.status === "repaired") return "The card has been repaired";
  if (report.status === "clean") {
    return report.quick ? "No fault in a quick check" : "No fault found";
  }
  if (has(faults, "sector-unreadable")) return "The card is failing";
  if (faults.some(({ repaired }) => repaired)) return "The card is partly repaired";
  return faults.some(({ repairable }) => repairable)
    ? "The card needs repair"
    : "The card is damaged";
}

/** The verdict, and what to do first. */
export function renderVerdict(report: Report): Markup {
  const steps = stepsFor(report).map((step) => html`<li>${step}</li>`);
  return html`<section class="verdict ${report.status}">
    <span class="sign" aria-hidden="true">${SIGNS[report.status]}</span>
    <div>
      <h3>${headlineOf(report)}</h3>
      <p>${report.error?.message ?? summarise(report)}</p>
      ${steps.length > 0 && html`<h4>What to do first</h4><ol>${steps}</ol>`}
    </div>
  </section>`;
}

function summarise(report: Report): string {
  const faults = faultsOf(report);
  if (faults.length === 0) {
    return report.quick
      ? "The boot area and the allocation tables are in order. No folder was read."
      : "The card's folders and tables are in order. The pictures themselves were not opened.";
  }
  const paths = new Set(faults.flatMap(({ path }) => path ?? []));
  const repaired = faults.filter((fault) => fault.repaired).length;
  const affecting =
    paths.size > 0
      ? `, affecting ${countOf(paths.size, "file or folder", "files or folders")}`
      : "";
  const sentences = [`The check found ${countOf(faults.length, "fault")}${affecting}.`];
  if (repaired > 0 && repaired < faults.length) {
    sentences.push(`The repair fixed ${countOf(repaired, "fault")}.`);
  }
  if (report.status === "repaired") sentences.push("A second check found none left.");
  if (report.io.bytesWritten === 0) sentences.push("Nothing was written to the card.");
  if (report.quick) sentences.push("This was a quick check: no folder was read.");
  return sentences.join(" ");
}

function stepsFor(report: Report): Content[] {
  if (report.status === "error") return [];
  const faults = faultsOf(report);
  const steps: Content[] = [];
  if (report.mountpoints?.length) {
    steps.push("Unmount the card and check it again: it was in use while it was read.");
  }
  if (report.status === "damaged") {
    steps.push(...stepsForDamage(faults.filter(({ repaired }) => !repaired)));
  } else if (report.status === "repaired") {
    steps.push(...stepsAfterRepair(faults));
  } else if (report.quick) {
    steps.push(html`Check the files too, with ${command("audit CARD")}.`);
  }
  if (report.earlierRepairs) {
    const times = countOf(report.earlierRepairs, "time");
    steps.push(`Think of replacing the card: it has been repaired ${times} before.`);
  }
  return steps;
}

function stepsForDamage(faults: readonly Finding[]): Content[] {
  const stop = "Take no more photos on this card, and do not format it.";
  const rescue = html`Copy the photos off it with ${command("rescue CARD --out FOLDER")}.`;
  const repair = html`Repair it with ${command("repair CARD")}. A repair can be undone.`;
  if (has(faults, "sector-unreadable")) return [stop, rescue, "Replace the card."];
  if (has(faults, "volume-cut-short")) {
    return [stop, "If this is an image, copy the card again in full.", rescue];
  }
  if (!faults.some(({ repairable }) => repairable)) return [stop, rescue];
  if (faults.some((fault) => isGuess(fault) || !fault.repairable)) return [stop, rescue, repair];
  const photosAtRisk = faults.some(({ group }) => group === "files" || group === "backups");
  return photosAtRisk ? [stop, repair] : [repair];
}

function stepsAfterRepair(faults: readonly Finding[]): Content[] {
  const steps: Content[] = [];
  if (faults.some(isGuess)) steps.push("Open the files marked “best guess” below, to check them.");
  if (faults.some(({ fix }) => fix?.includes("FOUND."))) {
    steps.push("Look in the card's FOUND folder, which holds what had lost its name.");
  }
  return [
    ...steps,
    "Copy the photos to a computer.",
    html`Until something is saved on the card, ${command("undo CARD")} takes the repair back.`,
  ];
}

/** The card may be in another reader by the time that this is read, so no target is filled in. */
function command(words: string): Markup {
  return html`<code>cardmend ${words}</code>`;
}
