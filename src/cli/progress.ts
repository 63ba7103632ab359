import type { Activity, Track } from "../app/progress.js";
import type { CommitStep } from "../journal/commit.js";
import { clip } from "../report/lines.js";
import { safeText } from "../report/safe-text.js";
import { canRedraw, hasColour, isTerminal, STDERR, STDOUT, textWidth } from "./terminal.js";

/** `fraction` runs from 0 to 1. `detail` follows the percentage: a file's name, the time left. */
export type ReportProgress = (fraction: number, detail?: string) => void;

/** Takes the spinner off the screen while `printing` runs. */
export type Aside = (printing: () => void) => void;

const SPINNER_COLUMNS = 2;

const ACTIVITY_LABELS: Record<Activity, string> = {
  checking: "Checking the card",
  planning: "Trying the fixes in memory",
  repairing: "Repairing",
  undoing: "Undoing",
  verifying: "Checking the photos",
  rescuing: "Rescuing",
  imaging: "Copying the card",
};

const STEP_LABELS: Record<CommitStep, string> = {
  verify: "(making sure of the card)",
  write: "(writing)",
  check: "(checking again)",
};

export const trackWithSpinner: Track = (activity, work) =>
  withProgress(ACTIVITY_LABELS[activity], (report) =>
    work((fraction, step) => report(fraction, step && STEP_LABELS[step])),
  );

/** Runs `work` under a spinner, unless output is piped. `work` prints only through `aside`. */
export async function withProgress<Result>(
  label: string,
  work: (report: ReportProgress, aside: Aside) => Promise<Result>,
): Promise<Result> {
  if (!isTerminal(STDOUT) || !canRedraw(STDERR)) {
    return work(
      () => {},
      (printing) => printing(),
    );
  }
  const { default: ora } = await import("ora");
  const fit = (text: string): string => clip(safeText(text), textWidth(STDERR) - SPINNER_COLUMNS);
  const spinner = ora({
    text: fit(label),
    color: hasColour(STDERR) && "cyan",
    isEnabled: true,
    // Left alone, the terminal itself turns Ctrl-C into a signal.
    discardStdin: false,
  }).start();
  let shownAt = Date.now();
  const report: ReportProgress = (fraction, detail = "") => {
    spinner.text = fit(`${label} ${formatPercent(fraction)} ${detail}`);
    // Work that never waits keeps the spinner's own timer from firing.
    if (Date.now() - shownAt < spinner.interval) return;
    shownAt = Date.now();
    spinner.render();
  };
  try {
    return await work(report, (printing) => {
      spinner.clear();
      printing();
    });
  } finally {
    spinner.stop();
  }
}

export function formatPercent(fraction: number): string {
  return `${Math.floor(fraction * 100)}%`;
}
