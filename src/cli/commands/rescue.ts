import { openTarget } from "../../../drivers/open-target.js";
import { OutputFolder } from "../../../drivers/output-folder.js";
import type { BlockDevice } from "../../block/block-device.js";
import { CardError, isCardError } from "../../block/card-error.js";
import { describeFailure } from "../../report/failure.js";
import { rescue } from "../../rescue/rescue.js";
import type { RescueResult } from "../../rescue/result.js";
import type { CheckedVolume } from "../../volume/checked-volume.js";
import { withAudit } from "../audited-target.js";
import { EXIT, exitCodeOfFailure, usageError } from "../exit-code.js";
import { holding } from "../interrupt.js";
import type { Invocation } from "../options.js";
import { print, printJson } from "../output.js";
import { withProgress } from "../progress.js";
import { showFailure } from "../show-failure.js";
import { textWidth } from "../terminal.js";
import { rescueReport } from "./rescue-report.js";
import { rescueText } from "./rescue-text.js";
import { TimeLeft } from "./rescue-time.js";

/** An open card. With no volume, there is only carving. */
export interface RescueSource {
  /** As the user named it. */
  readonly target: string;
  readonly device: BlockDevice;
  readonly volumes: readonly CheckedVolume[];
  holds(folder: string): Promise<boolean>;
}

type Request = Pick<Invocation, "options" | "signal">;

export async function run(invocation: Invocation): Promise<number> {
  const [target] = invocation.operands;
  const { out, carve, partition } = invocation.options;
  if (!out) throw usageError("--out needs the name of a folder.");
  try {
    return await withAudit(target, invocation, ({ opened, audit }) =>
      rescueTo({ ...opened, target, volumes: audit.volumes }, out, invocation),
    );
  } catch (error) {
    const hasNoVolume = isCardError(error, "not-fat") || isCardError(error, "unreadable");
    if (!hasNoVolume || partition !== undefined) throw error;
    if (!carve) {
      const advice = "With --carve, `cardmend rescue` can still search it for photos and clips.";
      throw new CardError(error.code, `${error.message} ${advice}`);
    }
  }
  const opened = await openTarget(target, { write: false });
  return holding(opened.device, () =>
    rescueTo({ ...opened, target, volumes: [] }, out, invocation),
  );
}

/**
 * Runs a rescue and prints its result. It throws if it cannot begin. If it stops part of the way, it
 * says what it saved and why it stopped, and resolves to an exit code other than 0.
 */
export async function rescueTo(
  source: RescueSource,
  folder: string,
  request: Request,
): Promise<number> {
  const output = new OutputFolder(folder);
  if (await source.holds(output.path)) {
    throw new CardError(
      "output-on-card",
      `${output.path} is on the card itself, and writing there could destroy what you want to ` +
        "rescue. Choose a folder on another disk.",
    );
  }
  const result = await copyOff(source, output, request);
  const error = result.stoppedBy ?? refusalIn(result);
  const report = rescueReport(source.target, output.path, source.volumes, result, error);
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
