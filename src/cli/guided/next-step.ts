import type { Report } from "../../app/report.js";
import type { FindingCode } from "../../findings/catalogue.js";
import { faultsLeft, findingsOf, hasFinding } from "../../report/verdict.js";
import type { Choice } from "../prompts.js";

/** What the owner can ask for, in the owner's words. */
const STEPS = {
  repair: ["Repair the card", "You choose the fixes, and they can be undone."],
  copy: ["Copy the photos to this computer", "Nothing is written to the card."],
  undelete: [
    "Get back deleted photos",
    "Also after a format. It searches all the free space, and saves what it finds on this computer.",
  ],
  video: [
    "A video will not play",
    "Saves a playable copy of each unfinished clip on this computer.",
  ],
  verify: ["Check that every photo opens", "Reads every photo and clip, and names the bad ones."],
  image: [
    "Copy the whole card to a file",
    "For a failing card: it takes the easy parts first, and can be stopped and resumed.",
  ],
  stop: ["Nothing more", "Leaves the card as it is now."],
} as const;

export type Step = keyof typeof STEPS;

/** What is known of the card so far. */
export interface Situation {
  /** The latest. Null if no volume could be read. */
  report: Report | null;
  /** Why the card may not be written to, if it may not. */
  readonly obstacle: string | null;
  /** An interrupted repair waits to be finished. */
  readonly isInterrupted: boolean;
  isFailing: boolean;
  /** The steps that have been taken, whatever came of them. */
  readonly taken: Set<Step>;
  /** Those of them that were declined or failed. They stay on offer, but are not urged again. */
  readonly undone: Set<Step>;
  hasUnfinishedClip: boolean;
}

interface Advice {
  readonly step: Step;
  readonly reason: string;
}

/** The steps on offer, with the recommended one first, and the reason for that one. */
export function nextSteps(situation: Situation): { reason: string; choices: Choice<Step>[] } {
  const offered = (Object.keys(STEPS) as Step[]).filter((step) => isOffered(step, situation));
  const advice = [...adviceFor(situation)].find(
    ({ step }) => offered.includes(step) && !situation.taken.has(step),
  );
  const first = advice?.step ?? "stop";
  const choices = [first, ...offered.filter((step) => step !== first)].map((value) => {
    const [short, description] = STEPS[value];
    return {
      value,
      short,
      description,
      name: value === advice?.step ? `${short} (recommended)` : short,
    };
  });
  return { reason: advice?.reason ?? "", choices };
}

function isOffered(step: Step, situation: Situation): boolean {
  const { report, obstacle, isInterrupted, taken, undone } = situation;
  if (taken.has(step) && !undone.has(step)) return false;
  if (!report) return ["undelete", "image", "stop"].includes(step);
  if (step !== "repair") return true;
  return !obstacle && (isInterrupted || findingsOf(report).some(({ repairable }) => repairable));
}

/** Most urgent first: what a delay or a write could lose comes before the repair. */
function* adviceFor(situation: Situation): Generator<Advice> {
  const { report, obstacle, isFailing, taken } = situation;
  if (!report) {
    if (isFailing)
      yield { step: "image", reason: "Each read may be this card's last, so work on a copy." };
    else
      yield {
        step: "undelete",
        reason: "The card's memory can still be searched for photos and clips.",
      };
    return;
  }
  const faults = faultsLeft(report);
  // Getting back deleted photos copies the others too.
  const isCopied = taken.has("copy") || taken.has("undelete");
  const copy = (reason: string): Advice[] => (isCopied ? [] : [{ step: "copy", reason }]);

  if (isFailing) yield* copy("This card may be failing, so its photos are not safe on it.");
  if (hasFinding(report, "looks-formatted")) {
    yield {
      step: "undelete",
      reason: "The old photos are still there, until new ones overwrite them.",
    };
  }
  if (faults.some(({ repairable }) => !repairable))
    yield* copy("A repair cannot make this card whole.");
  if (obstacle && faults.length > 0) yield* copy(`${obstacle} The photos can still be copied off.`);
  if (
    situation.isInterrupted ||
    hasFinding(report, "folder-hidden") ||
    faults.some(({ repairable }) => repairable)
  ) {
    yield { step: "repair", reason: "" };
  }
  if (report.volumes.some(({ mayBeMissing }) => mayBeMissing)) {
    const reason = "The card may hold photos that its folders no longer list.";
    if (isFailing)
      yield {
        step: "image",
        reason: `${reason} A copy of it can be searched without wearing it out.`,
      };
    else yield { step: "undelete", reason };
  }
  // A copy checks every file on the way, and makes the clips play.
  if (isCopied) return;
  if (situation.hasUnfinishedClip) {
    yield { step: "video", reason: "A recording was cut off, so it may not play as it is." };
  }
  if (!isFailing)
    yield { step: "verify", reason: "Whether a photo opens shows only by reading all of it." };
}

const SIGNS_OF_RECORDING: readonly FindingCode[] = [
  "recording-unfinished",
  "size-zero",
  "chain-long",
];

export function showsUnfinishedClip(report: Report): boolean {
  return findingsOf(report).some(({ code }) => SIGNS_OF_RECORDING.includes(code));
}
