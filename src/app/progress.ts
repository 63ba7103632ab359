import type { CommitStep } from "../journal/commit.js";

export type Activity =
  "checking" | "planning" | "repairing" | "undoing" | "verifying" | "rescuing" | "imaging";

/** `fraction` runs from 0 to 1, and starts again with each step. */
export type ReportFraction = (fraction: number, step?: CommitStep) => void;

/**
 * Runs one activity of a use case and follows its progress. The caller sees the start and the end
 * of each, so that it can take a spinner down before a question is asked.
 */
export type Track = <Result>(
  activity: Activity,
  work: (report: ReportFraction) => Promise<Result>,
) => Promise<Result>;

/** How a caller follows a use case, and stops it. */
export interface Control {
  readonly track: Track;
  readonly signal?: AbortSignal;
}

export function trackWith(listener: (activity: Activity, fraction: number) => void): Track {
  return (activity, work) => work((fraction) => listener(activity, fraction));
}

export function fractionOf({
  doneBytes,
  totalBytes,
}: {
  doneBytes: number;
  totalBytes: number;
}): number {
  return totalBytes > 0 ? doneBytes / totalBytes : 0;
}
