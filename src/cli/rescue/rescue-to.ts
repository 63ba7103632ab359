import { type RescueOptions, type RescueSource, rescueFrom } from "../../app/rescue.js";
import { EXIT, exitCodeOfFailure } from "../exit-code.js";
import type { Invocation } from "../options.js";
import { print, printJson, warn } from "../output.js";
import { withProgress } from "../progress.js";
import { textWidth } from "../terminal.js";
import { TimeLeft } from "../time-left.js";
import { rescueText, rescueTotals } from "./text.js";

export { sourceOf } from "../../app/rescue.js";

export type RescueRequest = Pick<Invocation, "options" | "signal"> &
  Pick<RescueOptions, "unfinishedOnly">;

/**
 * Runs a rescue and prints its result. It throws if it cannot begin. If it stops part of the way,
 * it says what it saved and why it stopped, and resolves to an exit code other than 0.
 */
export async function rescueTo(
  source: RescueSource,
  folder: string,
  { options, signal, unfinishedOnly }: RescueRequest,
): Promise<number> {
  const timeLeft = new TimeLeft();
  const report = await withProgress("Rescuing", (show) =>
    rescueFrom(source, folder, {
      deleted: options.deleted,
      carve: options.carve,
      resume: options.resume,
      unfinishedOnly,
      signal,
      onProgress({ doneBytes, totalBytes, subject }) {
        const estimate = timeLeft.after(doneBytes, totalBytes, Date.now());
        show(totalBytes > 0 ? doneBytes / totalBytes : 0, `${estimate} ${subject}`.trim());
      },
    }),
  );
  if (options.json) printJson(report);
  else print(rescueText(report, { ...options, unfinishedOnly }, textWidth()));
  if (report.error) {
    warn(report.error.message);
    return exitCodeOfFailure(report.error);
  }
  if (options.html === undefined) return EXIT.clean;
  const { saveRescueSheet } = await import("./sheet.js");
  return saveRescueSheet(options.html, report, rescueTotals(report, options));
}
