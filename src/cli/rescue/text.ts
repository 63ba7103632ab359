import type { RescuedFile, RescueReport } from "../../app/rescue.js";
import { countOf, formatBytes, formatNumber } from "../../base/wording.js";
import { type Line, type Tone, toned, wrap } from "../../report/lines.js";
import type { Options } from "../options.js";

const TONES: Record<RescuedFile["state"], Tone> = {
  intact: "good",
  mended: "warn",
  uncertain: "warn",
  partial: "bad",
  overwritten: "bad",
};
const STATE_COLUMNS = Math.max(...Object.keys(TONES).map((state) => state.length));
const INDENT = "  ";
const REASON_INDENT = " ".repeat(INDENT.length + STATE_COLUMNS + INDENT.length);

/** Lists every deleted file, and of the others those that need a look. The totals come last. */
export function rescueText(report: RescueReport, options: Options, width: number): Line[] {
  const ofKind = (...kinds: RescuedFile["kind"][]): RescuedFile[] =>
    report.files.filter((file) => kinds.includes(file.kind));
  const live = ofKind("file", "found", "joined");
  const deleted = ofKind("deleted");
  const carved = ofKind("carved");
  const section = (title: string, files: readonly RescuedFile[]): Line[] =>
    files.length === 0
      ? []
      : [[toned("strong", title)], ...files.flatMap((file) => fileLines(file, width)), ""];

  // A rescue that stopped may not have come to a search, so cannot say that it found nothing.
  const total = (title: string, files: readonly RescuedFile[], asked?: boolean): string[] =>
    asked && (files.length > 0 || !report.error) ? [`${title}: ${tally(files)}`] : [];
  const totals = [
    report.volumes.length > 0 ? `Files: ${tally(live)}` : "No FAT or exFAT volume was found.",
    ...total("Deleted files", deleted, options.deleted && report.volumes.length > 0),
    ...total("Found in the free space", carved, options.carve),
  ];
  return [
    ...section("Files to look at", live.filter(needsALook)),
    ...section("Deleted files", deleted),
    ...section("Found in the free space, and not whole or not certain", carved.filter(needsALook)),
    ...[...report.warnings, ...totals].flatMap((text) => wrap(text, width)),
    ...conclusion(report, options).flatMap((text) => wrap(text, width)),
  ];
}

function needsALook(file: RescuedFile): boolean {
  return file.state !== "intact" || file.savedAs === null;
}

function fileLines(file: RescuedFile, width: number): Line[] {
  const name = file.savedAs ?? `${file.path ?? "A file in the free space"} (not saved)`;
  const state = toned(TONES[file.state], file.state.padEnd(STATE_COLUMNS));
  const reason = file.reason ? wrap(file.reason, width, REASON_INDENT) : [];
  return [[INDENT, state, INDENT, name], ...reason.map((line) => [toned("dim", line)])];
}

function tally(files: readonly RescuedFile[]): string {
  const counts = Object.keys(TONES).flatMap((state) => {
    const count = files.filter((file) => file.state === state).length;
    return count > 0 ? [`${formatNumber(count)} ${state}`] : [];
  });
  return `${counts.join(", ") || "none"}.`;
}

function conclusion(report: RescueReport, { deleted, carve }: Options): string[] {
  const saved = `${countOf(report.savedFiles, "file")} (${formatBytes(report.savedBytes)})`;
  const verb = report.error ? "The rescue is NOT complete. It saved" : "Saved";
  const lines = [`${verb} ${saved} in ${report.out}. Nothing was written to the card.`];
  if (report.error) return lines;

  if (report.files.some((file) => file.unreadableBytes > 0)) {
    lines.push("The card may be failing. Another run, or another reader, sometimes reads more.");
  }
  const lostSome = report.files.some((file) => file.kind === "deleted" && file.state !== "intact");
  if (!carve && (report.savedFiles === 0 || lostSome || report.warnings.length > 0)) {
    const flags = deleted ? "--carve" : "--deleted --carve";
    lines.push(`If photos are missing, or the card was formatted, run this again with ${flags}.`);
  }
  return lines;
}
