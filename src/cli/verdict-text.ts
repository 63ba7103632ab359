import type { Report } from "../app/report.js";
import { countOf, formatNumber } from "../base/wording.js";
import { type Finding, isFault } from "../findings/finding.js";
import { describeCuts, describeGuesses } from "../report/cautions-text.js";
import { cutsShort, groupByKind, isGuess, titleOf } from "../report/findings-text.js";
import { type Line, type Tone, toned, wrap } from "../report/lines.js";
import {
  faultsLeft,
  findingsOf,
  hasFinding,
  isFailing,
  recurringAdvice,
} from "../report/verdict.js";
import type { Options } from "./options.js";
import { suggest } from "./suggest.js";

/** What an audit comes to, in a sentence or three. */
export function describeAudit(report: Report, width: number): Line[] {
  const remarks = [
    ...(report.mountpoints
      ? [
          `The card is mounted at ${report.mountpoints.join(", ")}. Its dirty flag is then ` +
            "normal, and a file that is being written can look damaged.",
        ]
      : []),
    ...describeHoles(report),
    ...(report.quick ? ["This was a quick check: no folder was read."] : []),
    ...(report.earlierRepairs ? [recurringAdvice("This card", report.earlierRepairs)] : []),
  ];
  const verdict =
    report.status === "clean"
      ? headline("good", "No faults found.", width)
      : headline("bad", tallyFaults(report), width);
  return ["", ...verdict, ...remarks.flatMap((remark) => wrap(remark, width))];
}

/** The file system of an image can be sound although some of its photos were never copied. */
function describeHoles(report: Report): string[] {
  const hit = findingsOf(report).filter(({ code, path }) => code === "image-hole" && path);
  if (hit.length === 0) return [];
  return [
    `Parts of ${countOf(hit.length, "file")} are missing from this image: the card never gave them.`,
  ];
}

/** What to do about a card that has not been written to. */
export function adviseNextStep(report: Report, options: Options, width: number): Line[] {
  const repair = ["repair", report.target];
  const faults = faultsLeft(report);
  const repairable = faults.filter((fault) => fault.repairable);
  if (faults.length === 0) return adviseOnSoundCard(report, options, width);
  const rescueFirst = isFailing(report) || repairable.length < faults.length;
  // A quick check cannot tell what is repairable: that takes the folders.
  if (report.quick) {
    return suggest("To check it fully and fix it:", repair, options, width);
  }
  return [
    ...(rescueFirst ? suggestRescue(report.target, width) : []),
    ...(repairable.length > 0 ? suggest("To fix it:", repair, options, width) : []),
  ];
}

/** Sound tables do not mean that the owner sees the photos, or that they open. */
function adviseOnSoundCard(report: Report, options: Options, width: number): Line[] {
  const { target, volumes } = report;
  const reading = { map: options.map, partition: options.partition };
  if (hasFinding(report, "looks-formatted")) {
    const search = { ...reading, out: "photos", deleted: true, carve: true };
    return suggest("To get the old photos back:", ["rescue", target], search, width);
  }
  if (hasFinding(report, "folder-hidden")) {
    return suggest(
      "To show the photos again:",
      ["repair", target],
      { ...options, tidy: true },
      width,
    );
  }
  if (!volumes.some(({ files = 0 }) => files > 0)) return [];
  return suggest("To check that every photo opens:", ["verify", target], reading, width);
}

/** What a repair did, and what the check after it found. */
export function describeRepair(report: Report, width: number): Line[] {
  const fixed = findingsOf(report).filter((finding) => finding.repaired);
  const faults = fixed.filter(isFault).length;
  const done = [
    ...(faults > 0 ? [`${countOf(faults, "fault")} fixed`] : []),
    ...(fixed.length > faults ? [`${countOf(fixed.length - faults, "note")} tidied`] : []),
  ].join(", ");
  const left = faultsLeft(report);
  const files = report.volumes.reduce((sum, volume) => sum + (volume.files ?? 0), 0);
  const cautions = [
    ...[`The card has ${countOf(files, "file")}.`, ...describeHoles(report)].flatMap((text) =>
      wrap(text, width),
    ),
    ...describeCuts(fixed, width),
    ...describeGuesses(fixed, width),
  ];
  if (left.length === 0) {
    return [
      "",
      ...headline("good", done === "" ? "Repaired." : `Repaired: ${done}.`, width),
      ...wrap("Every write was read back, and a second check found no fault.", width),
      ...cautions,
    ];
  }
  const tally = [done, `${countOf(left.length, "fault")} left`].filter(Boolean).join(", ");
  return [
    "",
    ...headline("warn", `Partly repaired: ${tally}.`, width),
    ...groupByKind(left).map((kind) => `  - ${titleOf(kind)}`),
    ...cautions,
  ];
}

/** Why a card stays marked dirty although that fix was asked for. */
export function explainDirtyKept(findings: readonly Finding[], width: number): Line[] {
  const left = findings.filter(isFault);
  const dirty = left.filter(({ group }) => group === "dirty").length;
  if (dirty === 0 || dirty === left.length) return [];
  return wrap(
    "The dirty flag stays set while other faults are left: it is what makes other computers " +
      "check the card. Fix those too, and it is cleared.",
    width,
  );
}

export function suggestRescue(target: string, width: number): Line[] {
  return suggest("To copy the photos off first:", ["rescue", target], { out: "photos" }, width);
}

function tallyFaults(report: Report): string {
  const faults = faultsLeft(report);
  const found = `${countOf(faults.length, "fault")} found.`;
  const repairable = faults.filter((fault) => fault.repairable);
  if (report.quick) return found;
  const single = faults.length === 1;
  if (repairable.length === 0) return `${found} A repair cannot fix ${single ? "it" : "them"}.`;
  const whole = single ? "it" : "them all";
  const share = repairable.length === faults.length ? whole : formatNumber(repairable.length);
  const guesses = repairable.filter(isGuess).length;
  const doubt = guesses > 0 ? `, with ${countOf(guesses, "best guess", "best guesses")}` : "";
  const cuts = repairable.filter(cutsShort).length;
  const cost = cuts > 0 ? ` It would cut ${countOf(cuts, "file")} short.` : "";
  return `${found} A repair can fix ${share}${doubt}.${cost}`;
}

function headline(tone: Tone, text: string, width: number): Line[] {
  return wrap(text, width).map((line) => [toned(tone, line)]);
}
