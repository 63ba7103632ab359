import { asciiBytes } from "../../base/bytes.js";
import { crc32 } from "../../base/crc32.js";
import { bytesIn, type Extent } from "../../base/extents.js";
import type { ReadAhead } from "../../device/read-ahead.js";
import type { ByteSource } from "../../media/byte-source.js";
import type { FileVerdict } from "../../media/media-kind.js";
import type { FileTimes, OutputFolder } from "../destination.js";
import type { Judgement, Origin } from "../result.js";

/** Some of a file's bytes, with zeros in the `gaps`, which count from the start of the file. */
export interface Chunk {
  readonly bytes: Uint8Array;
  readonly gaps: readonly Extent[];
}

/** What a copy is called, and what is said of it. */
export interface Naming extends Judgement {
  readonly name: string;
  readonly times: FileTimes;
}

/** One file to copy off the card. */
export interface CopyJob {
  /** The same on every run, and different for other data. Make it with `keyOf`. */
  readonly key: string;
  readonly origin: Origin;
  /** Its extension says what the content must be. */
  readonly name: string;
  /** On the target, in the file's order. */
  readonly extents: readonly Extent[];
  /** Zeros to add after them. */
  readonly padding?: number;
  /** Has been told of `extents`, for the first pass. */
  readonly ahead?: ReadAhead;
  folder(): Promise<OutputFolder>;
  /**
   * Gives the bytes on the first pass, where the caller is reading the card anyway. Null calls the
   * job off.
   */
  read?(stretch: Extent): Promise<Chunk | null>;
  /**
   * Is given the finished copy and the verdict on its content. Null holds the copy back: if a job
   * with the same key is added later, it needs no second read of the card.
   */
  decide(copy: ByteSource, verdict: FileVerdict): Promise<Naming | null>;
}

/** `marks` tell this file from another that has the same data. */
export function keyOf(extents: readonly Extent[], ...marks: unknown[]): string {
  const layout = crc32(asciiBytes(extents.map(({ offset, bytes }) => `${offset}+${bytes}`).join()));
  return [...marks, extents[0]?.offset, bytesIn(extents), layout].join("|");
}

export function sizeOfCopy({ extents, padding = 0 }: Pick<CopyJob, "extents" | "padding">): number {
  return bytesIn(extents) + padding;
}

/** What is said of a file whose content fails its check. Null if it passes, or has no check. */
export function faultIn(verdict: FileVerdict): Judgement | null {
  if (verdict.state === "whole" || verdict.state === "unchecked") return null;
  return { state: verdict.state, reason: verdict.reason ?? "" };
}

/** Whether the picture or sound data itself was checked, and holds. */
export function isProven(verdict: FileVerdict): boolean {
  return verdict.state === "whole" && verdict.depth === "data";
}

/** `MOV_0001.MP4` becomes `MOV_0001 (remark).MP4`. */
export function withRemark(name: string, remark: string): string {
  return name.replace(/(\.[^.]*)?$/, (extension) => ` (${remark})${extension}`);
}
