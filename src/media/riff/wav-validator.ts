import { concatBytes, ERASED_BYTE, isFilledWith, KIB } from "../../base/bytes.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import type { Validator, Verdict } from "../media-kind.js";
import { shallowCopy } from "../samples/coding.js";
import { CLIP_REASON } from "../samples/reasons.js";
import { damaged } from "../verdicts.js";
import { padded } from "./chunk.js";
import type { WavHeader } from "./wav-header.js";

const MIN_BLANK_BYTES = 4 * KIB;
/** A sample next to the damage may have a byte or two of the same value. */
const EDGE_BYTES = 4;
/** More than this after the stated end is sound that the header does not count. */
const MAX_TRAILER_BYTES = 4 * KIB;

/**
 * Sound has no structure to check, and silence is zeros. But silence starts anywhere, whereas lost
 * data starts and ends exactly with a sector.
 */
export class WavValidator implements Validator {
  goodBytes = 0;
  private position = 0;
  private partial: Uint8Array = new Uint8Array(0);
  private lastEdge: Uint8Array = new Uint8Array(0);
  /** The run of blank sectors that ends here, and whether sound went on right up to it. */
  private run: { value: number; start: number; isAbrupt: boolean } | null = null;
  private hasFailed = false;

  constructor(private readonly header: WavHeader) {}

  private get dataEnd(): number {
    return this.header.dataStart + (this.header.dataBytes ?? Infinity);
  }

  push(bytes: Uint8Array): boolean {
    const all = this.partial.length > 0 ? concatBytes([this.partial, bytes]) : bytes;
    let at = 0;
    for (; at + SMALLEST_SECTOR <= all.length && !this.hasFailed; at += SMALLEST_SECTOR) {
      const isSound = this.position >= this.header.dataStart && this.position < this.dataEnd;
      this.takeSector(all.subarray(at, at + SMALLEST_SECTOR), isSound);
      this.position += SMALLEST_SECTOR;
      if (!this.hasFailed) this.goodBytes = this.run?.isAbrupt ? this.run.start : this.position;
    }
    this.partial = new Uint8Array(all.subarray(at, at + SMALLEST_SECTOR));
    this.lastEdge = new Uint8Array(this.lastEdge);
    return !this.hasFailed;
  }

  fork(): WavValidator {
    return shallowCopy(this);
  }

  finish(): Verdict {
    const { dataBytes, riffEnd } = this.header;
    const length = this.position + this.partial.length;
    const isOpen =
      dataBytes === null || length - Math.max(riffEnd, padded(this.dataEnd)) > MAX_TRAILER_BYTES;
    const goodBytes = this.goodBytes;
    if (this.hasFailed) return damaged(CLIP_REASON.badSound, goodBytes);
    if (isOpen) {
      return {
        state: "unfinished",
        depth: "structure",
        goodBytes,
        reason: CLIP_REASON.neverClosed,
      };
    }
    if (this.isLongAbruptRun()) return damaged(CLIP_REASON.badSound, goodBytes);
    if (length < this.dataEnd) return damaged(CLIP_REASON.cutShort, goodBytes);
    return { state: "whole", depth: "structure", goodBytes: length };
  }

  private isLongAbruptRun(): boolean {
    return this.run?.isAbrupt === true && this.position - this.run.start >= MIN_BLANK_BYTES;
  }

  private takeSector(sector: Uint8Array, isSound: boolean): void {
    if (this.run && isFilledWith(sector, this.run.value)) return;
    if (this.run && this.isLongAbruptRun()) {
      const endsAbruptly = !isFilledWith(sector.subarray(0, EDGE_BYTES), this.run.value);
      this.hasFailed = endsAbruptly || this.run.value === ERASED_BYTE;
    }
    const value = sector[0];
    const isBlank =
      isSound && (value === 0 || value === ERASED_BYTE) && isFilledWith(sector, value);
    const isAbrupt = value === ERASED_BYTE || !isFilledWith(this.lastEdge, value);
    this.run = isBlank ? { value, start: this.position, isAbrupt } : null;
    const holdsSound = this.position + SMALLEST_SECTOR - EDGE_BYTES >= this.header.dataStart;
    this.lastEdge = sector.subarray(holdsSound ? -EDGE_BYTES : SMALLEST_SECTOR);
  }
}
