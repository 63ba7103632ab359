import { KIB } from "../../base/bytes.js";
import { bytesIn, type Extent } from "../../base/extents.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import type { ByteSource } from "../../media/byte-source.js";
import type { FileVerdict } from "../../media/media-kind.js";
import { kindOfExtension } from "../../media/registry.js";
import type { CarvedFile } from "../../reassemble/carved.js";
import { isCertain } from "../../reassemble/placement.js";
import { type CopyJob, faultIn, isProven, keyOf, withRemark } from "../copy/copy-job.js";
import { timesIn } from "../copy/file-times.js";
import type { FolderTree } from "../copy/folder-tree.js";
import { FOREIGN_END, holdsForeignEnd } from "../foreign-end.js";
import { isRecordingName } from "../playable/unfinished.js";
import { INTACT, type Judgement } from "../result.js";
import type { FileStart } from "../resume/log-records.js";

const NAME_DIGITS = 10;
/** Camcorders format their cards with clusters of at least this size. */
const SMALLEST_CLIP_CLUSTER = 32 * KIB;

const NOT_CHECKED: Judgement = {
  state: "uncertain",
  reason: "Its content is of a kind that cannot be checked.",
};
const JOINED: Judgement = {
  state: "uncertain",
  reason: "It was joined from pieces, and its content cannot prove every one of them.",
};
const INTRUDED: Judgement = {
  state: "partial",
  reason: "Another file has been written over part of it.",
};
const BROKEN: Judgement = { state: "partial", reason: "Its end is missing." };
const MAY_GO_ON: Judgement = {
  state: "uncertain",
  reason: "It may be only the first piece of a longer clip. Play it to its end.",
};
const UNBOUNDED: Judgement = {
  state: "uncertain",
  reason: "It does not record its length, so the copy may have other data after its end.",
};

/** Null holds the copy back. */
export type CarvedJudge = (verdict: FileVerdict) => Judgement | null;

export function carvedKey(extents: readonly Extent[]): string {
  return keyOf(extents, "carved");
}

/** It is named after its first sector, and dated by its own header. */
export function carvedJob(
  { offset, extension }: FileStart,
  extents: readonly Extent[],
  tree: FolderTree,
  judge: CarvedJudge,
): CopyJob {
  const name = `${String(offset / SMALLEST_SECTOR).padStart(NAME_DIGITS, "0")}.${extension}`;
  return {
    key: carvedKey(extents),
    origin: { kind: "carved", partition: null, path: null, offset, bytes: bytesIn(extents) },
    name,
    extents,
    folder: () => tree.folderFor(null),
    async decide(copy, verdict) {
      let judgement = judge(verdict);
      if (!judgement) return null;
      if (judgement.state === "intact" && !isProven(verdict)) {
        judgement = await judgeUndecoded(extension, copy);
      }
      const shown = judgement.state === "partial" ? withRemark(name, "partial") : name;
      return { ...judgement, name: shown, times: await timesIn(copy) };
    },
  };
}

/** Its structure holds, which does not show that all its data is there, and is its own. */
async function judgeUndecoded(extension: string, copy: ByteSource): Promise<Judgement> {
  // Nothing records an AVCHD clip's length, so its first piece passes for all of it.
  if (extension === "MTS" && copy.bytes % SMALLEST_CLIP_CLUSTER === 0) return MAY_GO_ON;
  const measure = await kindOfExtension(extension)?.measure?.(copy, { decode: false });
  return (await holdsForeignEnd(copy, measure?.payload ?? [])) ? FOREIGN_END : INTACT;
}

/** For a file that is saved just as it lies in the free space. */
export function judgeInPlace(
  { shape, extension }: FileStart,
  extents: readonly Extent[],
  verdict: FileVerdict,
): Judgement {
  const fault = faultIn(verdict);
  if (shape === "intruded") return INTRUDED;
  const isUnclosed = fault?.state === "unfinished" && isRecordingName(`.${extension}`);
  if (shape === "broken") return isUnclosed ? fault : BROKEN;
  if (shape === "unbounded") return fault ?? UNBOUNDED;
  if (verdict.state !== "whole") return fault ?? NOT_CHECKED;
  // Stepping over the space that is in use is a guess, which only a decoded picture bears out.
  return extents.length === 1 || isProven(verdict) ? INTACT : JOINED;
}

export function judgeReassembled(file: CarvedFile, verdict: FileVerdict): Judgement {
  const isSure = file.basis === "checked" || (isCertain(file) && file.extents.length === 1);
  return faultIn(verdict) ?? (isSure && verdict.state === "whole" ? INTACT : JOINED);
}
