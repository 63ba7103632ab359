import { hasAscii, isBlank, isFilledWith, roundUp } from "../../base/bytes.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { type ByteSource, isSound, type Measure } from "../../media/byte-source.js";
import { findIntruder } from "../../media/find-file.js";
import type { FileVerdict } from "../../media/media-kind.js";
import { kindOfName } from "../../media/registry.js";
import { JPEG_KIND } from "../../media/still-kinds.js";
import { faultIn, isProven } from "../copy/copy-job.js";
import { CHUNK_BYTES } from "../destination.js";
import { INTACT, type Judgement } from "../result.js";
import type { Claim, Outcome } from "./claims.js";
import { JPEG_END } from "./evidence.js";

const FEWEST_SLACK_BYTES = 4;

const WRITTEN_OVER: Judgement = {
  state: "overwritten",
  reason: "Other data lies where part of the picture should be.",
};
const INTRUDED: Judgement = {
  state: "uncertain",
  reason: "Another file starts in the middle of it: it was in pieces, or is partly written over.",
};
const LATER_FILE: Judgement = {
  state: "uncertain",
  reason: "It is whole, but shorter than its entry says: it may be a later file.",
};

/** The tables cannot show a file that was written over this one and left no entry. Its data can. */
export async function judgeDeleted(
  claim: Claim,
  { state, reason }: Outcome,
  copy: ByteSource,
  verdict: FileVerdict,
): Promise<Judgement> {
  if (state === "overwritten" || claim.opening === "silent") return { state, reason };
  const kind = kindOfName(claim.entry.name);
  const measure =
    claim.opening === "fitting" ? await kind?.measure?.(copy, { decode: false }) : null;
  const fault = faultIn(verdict);
  if (fault) return kind === JPEG_KIND && measure?.verdict === "broken" ? WRITTEN_OVER : fault;
  if (!measure) return { state, reason };
  if (isSound(measure) && (await endsInOlderFile(copy, measure))) return LATER_FILE;
  if (kind !== JPEG_KIND && (await hasIntruder(copy, measure))) return INTRUDED;
  // A picture that decodes settles a doubt about its start, but not a guess between pieces.
  return isProven(verdict) && reason === claim.doubt ? INTACT : { state, reason };
}

/**
 * Whether what follows a file's own end is the rest of an older, longer file, and not a trailer. The
 * signs are the zeros that fill the last sector of a file, or the end mark of another photo.
 */
async function endsInOlderFile(copy: ByteSource, { bytes: end }: Measure): Promise<boolean> {
  const sectorEnd = roundUp(end, SMALLEST_SECTOR);
  if (copy.bytes <= sectorEnd) return false;
  const lastStart = Math.max(sectorEnd, copy.bytes - SMALLEST_SECTOR);
  const last = await copy.read(lastStart, SMALLEST_SECTOR);
  if (isBlank(last)) return false;
  const slack = await copy.read(end, sectorEnd - end);
  const isZeroed = slack.length >= FEWEST_SLACK_BYTES && isFilledWith(slack, 0);
  return isZeroed || hasAscii(last, last.length - JPEG_END.length, JPEG_END);
}

async function hasIntruder(copy: ByteSource, measure: Measure): Promise<boolean> {
  for (let offset = 0; offset < copy.bytes; offset += CHUNK_BYTES) {
    if ((await findIntruder(copy, measure, { offset, bytes: CHUNK_BYTES })) !== null) return true;
  }
  return false;
}
