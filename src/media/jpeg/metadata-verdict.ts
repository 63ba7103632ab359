import type { FileVerdict, Validator, Verdict } from "../media-kind.js";
import { damaged, wholeUpTo } from "../verdicts.js";
import type { Metadata } from "./metadata.js";

const SPOILT_METADATA =
  "The picture is good, but the thumbnail or the notes that are stored with it are not.";

/** Adds what a JPEG's metadata shows to the verdict of the validator of its pictures. */
export function withMetadata(pictures: Validator, metadata: Metadata): Validator {
  return {
    get goodBytes() {
      return pictures.goodBytes;
    },
    get picture() {
      return pictures.picture;
    },
    push: (bytes) => pictures.push(bytes),
    fork: () => withMetadata(pictures.fork(), metadata),
    finish: () => verdictWith(pictures.finish(), metadata),
  };
}

function verdictWith(verdict: Verdict, { spoiltAt, uncheckedBytes }: Metadata): Verdict {
  if (verdict.state !== "whole") return verdict;
  if (spoiltAt !== null) return damaged(SPOILT_METADATA, spoiltAt);
  const { goodBytes, depth } = verdict;
  return depth === "data" ? wholeUpTo(goodBytes - uncheckedBytes, goodBytes) : verdict;
}

export function hasOnlySpoiltMetadata(verdict: FileVerdict): boolean {
  return verdict.state === "damaged" && verdict.reason === SPOILT_METADATA;
}
