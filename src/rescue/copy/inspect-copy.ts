import { MIB } from "../../base/bytes.js";
import { throwIfCancelled } from "../../base/card-error.js";
import { bytesIn } from "../../base/extents.js";
import { formatBytes } from "../../base/wording.js";
import type { ByteSource } from "../../media/byte-source.js";
import type { ContentChecker } from "../../media/checker.js";
import type { FileVerdict } from "../../media/media-kind.js";
import { CHUNK_BYTES, type OutputFile } from "../destination.js";
import type { Judgement } from "../result.js";
import { type CopyJob, type Naming, sizeOfCopy } from "./copy-job.js";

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
  signal: AbortSignal | undefined,
): Promise<Naming | null> {
  await copy.resize(sizeOfCopy(job));
  if (unreadableBytes === 0) return job.decide(copy, await check(job.name, copy, checker, signal));
  const naming = await job.decide(copy, HAS_HOLES);
  return naming && { ...naming, ...unreadableJudgement(job, unreadableBytes) };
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
  copy: ByteSource,
  checker: ContentChecker,
  signal: AbortSignal | undefined,
): Promise<FileVerdict> {
  const fileCheck = await checker.open(name, copy);
  try {
    for (let offset = 0; offset < copy.bytes; offset += CHUNK_BYTES) {
      if (copy.bytes - offset > QUICK_BYTES) throwIfCancelled(signal);
      await fileCheck.push(await copy.read(offset, CHUNK_BYTES));
    }
  } catch (error) {
    await fileCheck.finish();
    throw error;
  }
  return fileCheck.finish();
}
