import type { RescuedFile, RescueOptions, RescueReport } from "../../app/rescue.js";
import { countOf, formatBytes, formatNumber } from "../../base/wording.js";
import { type Line, type Tone, toned, wrap } from "../../report/lines.js";

const TONES: Record<RescuedFile["state"], Tone> = {
  intact: "good",
  mended: "warn",
  rebuilt: "good",
  uncertain: "warn",
  unfinished: "warn",
  damaged: "bad",
  partial: "bad",
  overwritten: "bad",
};
const STATE_COLUMNS = Math.max(...Object.keys(TONES).map((state) => state.length));
const INDENT = "  ";
const REASON_INDENT = " ".repeat(INDENT.length + STATE_COLUMNS + INDENT.length);

/** A few deleted files are named, so that the one that is wanted can be seen. More would bury the rest. */
const MAX_INTACT_LISTED = 10;

/** Lists the files that need a look. The totals come last. */
export function rescueText(report: RescueReport, options: RescueOptions, width: number): Line[] {
  const { live, deleted, carved, playable } = groupsOf(report);
  const section = (title: string, files: readonly RescuedFile[]): Line[] =>
    files.length === 0
      ? []
      : [[toned("strong", title)], ...files.flatMap((file) => fileLines(file, width)), ""];
  const listsAllDeleted = deleted.filter((file) => !needsALook(file)).length <= MAX_INTACT_LISTED;
  const sentences = [...rescueTotals(report, options), ...conclusion(report, options)];
  return [
    ...section("Files to look at", live.filter(needsALook)),
    ...(listsAllDeleted
      ? section("Deleted files", deleted)
      : section("Deleted files to look at", deleted.filter(needsALook))),
    ...section("Found in the free space, and not whole or not certain", carved.filter(needsALook)),
    ...section("Playable copies", playable),
    ...sentences.flatMap((text) => wrap(text, width)),
  ];
}

/** The warnings, and then a count of each state for each group of files. */
export function rescueTotals(report: RescueReport, options: RescueOptions): string[] {
  const { live, deleted, carved, playable } = groupsOf(report);
  const hasVolume = report.volumes.length > 0;
  // A rescue that stopped may not have come to a search, so cannot say that it found nothing.
  // Beside files that were got back, "none" would read as bad news.
  const hasRecovered = deleted.length > 0 || carved.length > 0;
  const total = (title: string, files: readonly RescuedFile[], asked?: boolean): string[] =>
    files.length > 0 || (asked && !report.error && !hasRecovered)
      ? [`${title}: ${tally(files)}`]
      : [];
  // A search for unfinished clips passes over the other files, so does not know that there are none.
  const isEmptyCard = !hasRecovered && !options.unfinishedOnly;
  const liveTotal = live.length > 0 || isEmptyCard ? [`Files: ${tally(live)}`] : [];
  return [
    ...report.warnings,
    ...(hasVolume ? liveTotal : ["No FAT or exFAT volume was found."]),
    ...total("Deleted files", deleted, options.deleted && hasVolume),
    ...total("Found in the free space", carved, options.carve),
    ...total("Playable copies", playable),
    ...uncheckedCaution(report),
  ];
}

function uncheckedCaution({ files }: RescueReport): string[] {
  const count = files.filter(
    ({ state, unchecked, savedBytes }) => state === "intact" && unchecked && savedBytes > 0,
  ).length;
  if (count === 0) return [];
  return [
    `The content of ${countOf(count, "intact file")} could not be checked, as cardmend does not ` +
      "know that kind of file.",
  ];
}

function groupsOf({
  files,
}: RescueReport): Record<"live" | "deleted" | "carved" | "playable", RescuedFile[]> {
  const ofKind = (...kinds: RescuedFile["kind"][]): RescuedFile[] =>
    files.filter((file) => kinds.includes(file.kind));
  return {
    live: ofKind("file", "found", "joined"),
    deleted: ofKind("deleted"),
    carved: ofKind("carved"),
    playable: ofKind("playable"),
  };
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

function conclusion(report: RescueReport, options: RescueOptions): string[] {
  const { carve, unfinishedOnly } = options;
  const saved = `${countOf(report.savedFiles, "file")} (${formatBytes(report.savedBytes)})`;
  const verb = report.error ? "The rescue is NOT complete. It saved" : "Saved";
  const lines = [`${verb} ${saved} in ${report.out}. Nothing was written to the card.`];
  if (report.error) return [...lines, ...resumeAdvice(report)];
  if (unfinishedOnly && report.files.length === 0) {
    return ["No unfinished recording was found among the card's files. Nothing was written to it."];
  }

  if (report.files.some((file) => file.unreadableBytes > 0)) {
    lines.push(
      "The card may be failing. `cardmend image`, or another reader, sometimes reads more.",
    );
  }
  const lostSome = report.files.some((file) => file.kind === "deleted" && file.state !== "intact");
  if (
    !carve &&
    !unfinishedOnly &&
    (report.savedFiles === 0 || lostSome || report.warnings.length > 0)
  ) {
    lines.push(
      "If photos are missing, or the card was formatted, `cardmend rescue --deleted --carve` " +
        "searches for them.",
    );
  }
  return lines;
}

function resumeAdvice({ workFolder }: RescueReport): string[] {
  if (!workFolder) return [];
  return [
    "To go on from here, run `cardmend rescue` again with the same folder and --resume. " +
      `Unfinished copies are kept in its hidden folder ${workFolder}.`,
  ];
}
