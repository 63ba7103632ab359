import { MIB } from "../../base/bytes.js";
import { throwIfCancelled } from "../../base/card-error.js";
import { bytesIn } from "../../base/extents.js";
import { formatBytes } from "../../base/wording.js";
import type { ContentChecker } from "../../media/checker.js";
import type { FileVerdict } from "../../media/media-kind.js";
import type { OutputFile } from "../destination.js";
import type { Judgement, RescuedFile } from "../result.js";
import { BufferedCopy } from "./buffered-copy.js";
import { type CopyJob, type Naming, sizeOfCopy } from "./copy-job.js";
import type { RescueContext } from "./part-copy.js";

/** A copy up to this size is checked and named even after a cancellation: that takes no time. */
const QUICK_BYTES = 32 * MIB;

const HAS_HOLES: FileVerdict = { state: "damaged", depth: "structure", goodBytes: 0 };

/**
 * Checks a copy that will get no more data, and asks its job what to call it. The check reads the
 * copy and not the card, so a clip's index can be looked up without a second read of the card.
 */
export async function inspectCopy(
  job: CopyJob,
  copy: OutputFile,
  unreadableBytes: number,
  checker: ContentChecker,
  { buffers, progress }: Pick<RescueContext, "buffers" | "progress">,
): Promise<(Naming & Pick<RescuedFile, "unchecked">) | null> {
  await copy.resize(sizeOfCopy(job));
  if (unreadableBytes > 0) {
    const naming = await job.decide(copy, HAS_HOLES);
    return naming && { ...naming, ...unreadableJudgement(job, unreadableBytes) };
  }
  const buffer = buffers.take();
  try {
    const source = new BufferedCopy(copy, buffer);
    const verdict = await check(job.name, source, checker, progress.signal);
    const naming = await job.decide(source, verdict);
    return naming && verdict.state === "unchecked" ? { ...naming, unchecked: true } : naming;
  } finally {
    buffers.giveBack(buffer);
  }
}

export function unreadableJudgement(job: CopyJob, unreadableBytes: number): Judgement {
  const filling =
    unreadableBytes < bytesIn(job.extents) ? ", and that part of the copy is zeros" : "";
  return {
    state: job.origin.kind === "deleted" ? "uncertain" : "partial",
    reason: `The card could not read ${formatBytes(unreadableBytes)} of it${filling}.`,
  };
}

async function check(
  name: string,
  copy: BufferedCopy,
  checker: ContentChecker,
  signal: AbortSignal | undefined,
): Promise<FileVerdict> {
  let piece = await copy.load(0);
  const fileCheck = await checker.open(name, copy);
  try {
    for (let offset = 0; piece.length > 0; piece = await copy.load(offset)) {
      if (copy.bytes - offset > QUICK_BYTES) throwIfCancelled(signal);
      await fileCheck.push(piece);
      offset += piece.length;
    }
  } catch (error) {
    await fileCheck.finish();
    throw error;
  }
  return fileCheck.finish();
}
