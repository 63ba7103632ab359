import { OutputFolder } from "../../../drivers/output-folder.js";
import type { Card } from "../../app/card.js";
import type { Audit } from "../../audit/audit.js";
import { CardError } from "../../base/card-error.js";
import type { BlockDevice } from "../../device/block-device.js";
import type { CheckedVolume } from "../../fs/common/checked-volume.js";
import { describeFailure } from "../../report/failure.js";
import { rescue } from "../../rescue/rescue.js";
import type { RescueResult } from "../../rescue/result.js";
import { EXIT, exitCodeOfFailure } from "../exit-code.js";
import type { Invocation } from "../options.js";
import { print, printJson } from "../output.js";
import { withProgress } from "../progress.js";
import { showFailure } from "../show-failure.js";
import { textWidth } from "../terminal.js";
import { TimeLeft } from "../time-left.js";
import { rescueReport } from "./report.js";
import { rescueText } from "./text.js";

/** An open card. With no volume, there is only carving. */
export interface RescueSource {
  readonly card: Card;
  readonly device: BlockDevice;
  readonly volumes: readonly CheckedVolume[];
}

export function sourceOf(card: Card, { volumes }: Audit): RescueSource {
  return { card, device: volumes[0].region.device, volumes };
}

type Request = Pick<Invocation, "options" | "signal">;

/**
 * Runs a rescue and prints its result. It throws if it cannot begin. If it stops part of the way,
 * it says what it saved and why it stopped, and resolves to an exit code other than 0.
 */
export async function rescueTo(
  source: RescueSource,
  folder: string,
  request: Request,
): Promise<number> {
  const output = new OutputFolder(folder);
  if (await source.card.target.holds(output.path)) {
    throw new CardError(
      "output-on-card",
      `${output.path} is on the card itself, and writing there could destroy what you want to ` +
        "rescue. Choose a folder on another disk.",
    );
  }
  const result = await copyOff(source, output, request);
  const error = result.stoppedBy ?? refusalIn(result);
  const report = rescueReport(source.card.given, output.path, source.volumes, result, error);
  if (request.options.json) printJson(report);
  else print(rescueText(report, request.options, textWidth()));
  if (!error) return EXIT.clean;
  showFailure(error);
  return exitCodeOfFailure(describeFailure(error));
}

function copyOff(
  { device, volumes }: RescueSource,
  output: OutputFolder,
  { options, signal }: Request,
): Promise<RescueResult> {
  const timeLeft = new TimeLeft();
  return withProgress("Rescuing", async (report) => {
    const result = await rescue(device, volumes, output, {
      deleted: options.deleted,
      carve: options.carve,
      withinVolumes: options.partition !== undefined,
      signal,
      onProgress({ doneBytes, totalBytes, subject }) {
        const estimate = timeLeft.after(doneBytes, totalBytes, Date.now());
        report(totalBytes > 0 ? doneBytes / totalBytes : 0, `${estimate} ${subject}`.trim());
      },
    });
    await output.close();
    return result;
  });
}

function refusalIn({ refused }: RescueResult): CardError | null {
  if (refused === 0) return null;
  return new CardError(
    "not-saved",
    "The disk would not take every file. Rescue them again, to another disk.",
  );
}
