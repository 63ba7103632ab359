import { hasAscii, isFilledWith, roundUp } from "../../base/bytes.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { type ByteSource, isSound, type Measure } from "../../media/byte-source.js";
import { findIntruder } from "../../media/find-file.js";
import type { FileVerdict } from "../../media/media-kind.js";
import { kindOfName } from "../../media/registry.js";
import { JPEG_KIND } from "../../media/still-kinds.js";
import { isBlankFrom } from "../copy/blank-copy.js";
import { faultIn, isProven } from "../copy/copy-job.js";
import { CHUNK_BYTES } from "../destination.js";
import { FOREIGN_END, holdsForeignEnd } from "../foreign-end.js";
import { isRecordingName } from "../playable/unfinished.js";
import { INTACT, type Judgement } from "../result.js";
import type { Claim, Outcome } from "./claims.js";
import { JPEG_END } from "./file-bounds.js";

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
const UNSHOWN: Judgement = {
  state: "uncertain",
  reason: "Its kind cannot be checked, and nothing shows that the data there is still its own.",
};

/** The tables cannot show a file that was written over this one and left no entry. Its data can. */
export async function judgeDeleted(
  claim: Claim,
  { state, reason }: Outcome,
  copy: ByteSource,
  verdict: FileVerdict,
): Promise<Judgement> {
  if (state === "overwritten") return { state, reason };
  if (claim.opening === "silent") {
    return state === "intact" ? judgeUnchecked(claim, copy, verdict) : { state, reason };
  }
  const { name } = claim.entry;
  const kind = kindOfName(name);
  const measure =
    claim.opening === "fitting" ? await kind?.measure?.(copy, { decode: false }) : null;
  const fault = faultIn(verdict);
  if (fault) return kind === JPEG_KIND && measure?.verdict === "broken" ? WRITTEN_OVER : fault;
  if (!measure) return { state, reason };
  if (isSound(measure) && (await endsInOlderFile(name, copy, measure.bytes))) return LATER_FILE;
  if (kind !== JPEG_KIND && (await hasIntruder(copy, measure))) return INTRUDED;
  const mayHideData = state === "intact" && !isProven(verdict);
  if (mayHideData && (await holdsForeignEnd(copy, measure.payload))) return FOREIGN_END;
  // A picture that decodes settles a doubt about its start, but not a guess between pieces.
  return isProven(verdict) && reason === claim.doubt ? INTACT : { state, reason };
}

/** With no check of its own, a file can still show where another one starts or ends. */
async function judgeUnchecked(
  claim: Claim,
  copy: ByteSource,
  verdict: FileVerdict,
): Promise<Judgement> {
  if (isProven(verdict)) return INTACT;
  const payload = [{ offset: 0, bytes: copy.bytes }];
  if (await hasIntruder(copy, { verdict: "complete", bytes: copy.bytes, payload })) return INTRUDED;
  if (await holdsForeignEnd(copy, payload)) return FOREIGN_END;
  return verdict.state === "whole" || claim.endFits ? INTACT : UNSHOWN;
}

/**
 * Whether what follows a file's own end is the rest of an older, longer file. Cameras do put data of
 * their own after a photo, so there it takes a sign: the zeros that fill the last sector of a file,
 * the end mark of another photo, or the start of another file.
 */
async function endsInOlderFile(name: string, copy: ByteSource, end: number): Promise<boolean> {
  const sectorEnd = roundUp(end, SMALLEST_SECTOR);
  const rest = { offset: sectorEnd, bytes: copy.bytes - sectorEnd };
  if (await isBlankFrom(copy, sectorEnd)) return false;
  if (isRecordingName(name)) return true;
  const slack = await copy.read(end, sectorEnd - end);
  if (slack.length >= FEWEST_SLACK_BYTES && isFilledWith(slack, 0)) return true;
  const ending = await copy.read(copy.bytes - JPEG_END.length, JPEG_END.length);
  if (hasAscii(ending, 0, JPEG_END)) return true;
  // What starts at the very first byte of a payload is taken to be that payload's own.
  const payload = [{ offset: rest.offset - 1, bytes: rest.bytes + 1 }];
  return hasIntruder(copy, { verdict: "complete", bytes: copy.bytes, payload });
}

async function hasIntruder(copy: ByteSource, measure: Measure): Promise<boolean> {
  for (let offset = 0; offset < copy.bytes; offset += CHUNK_BYTES) {
    if ((await findIntruder(copy, measure, { offset, bytes: CHUNK_BYTES })) !== null) return true;
  }
  return false;
}
