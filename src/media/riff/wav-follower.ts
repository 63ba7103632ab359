import { concatBytes, isBlank, MIB } from "../../base/bytes.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import type { Follower } from "../recording/follower-type.js";
import { shallowCopy } from "../samples/coding.js";
import { readWavHeader, type WavHeader } from "./wav-header.js";

const MAX_HEADER_BYTES = MIB;
const MAX_SILENT_BYTES = MIB;
/** The mean step between samples' top bytes. Compressed data has 64, and loud sound under 30. */
const MAX_ROUGHNESS = 44;

/** Follows uncompressed sound for as long as it is smooth, which compressed data never is. */
export class WavFollower implements Follower {
  goodBytes = 0;
  readonly frames = 0;
  readonly closed = false;
  /** The middle of another recording would pass too. */
  readonly doubtful = true;
  private header: WavHeader | null = null;
  private position = 0;
  private pending: Uint8Array = new Uint8Array(0);
  private hasEnded = false;

  constructor(private readonly startsFile: (sector: Uint8Array) => boolean) {}

  push(bytes: Uint8Array): boolean {
    if (this.hasEnded) return false;
    this.pending = concatBytes([this.pending, bytes]);
    this.header ??= readWavHeader(this.pending);
    if (!this.header) {
      this.hasEnded = this.pending.length > MAX_HEADER_BYTES;
      return !this.hasEnded;
    }
    while (this.pending.length >= SMALLEST_SECTOR && !this.hasEnded) {
      this.takeSector(this.header, this.pending.subarray(0, SMALLEST_SECTOR));
      this.pending = this.pending.subarray(SMALLEST_SECTOR);
    }
    return !this.hasEnded;
  }

  fork(): WavFollower {
    return shallowCopy(this);
  }

  end(): void {
    if (!this.hasEnded && this.goodBytes === this.position) this.goodBytes += this.pending.length;
  }

  private takeSector(header: WavHeader, sector: Uint8Array): void {
    const start = this.position;
    this.position += SMALLEST_SECTOR;
    if (start < header.dataStart) this.goodBytes = this.position;
    else if (isBlank(sector)) this.hasEnded = this.position - this.goodBytes > MAX_SILENT_BYTES;
    else if (this.startsFile(sector) || !isSmooth(header, sector, start)) this.hasEnded = true;
    else this.goodBytes = this.position;
  }
}

function isSmooth(header: WavHeader, sector: Uint8Array, offset: number): boolean {
  const { sampleBytes, frameBytes, dataStart, isFloat } = header;
  if (sampleBytes === 0) return false;
  // A float's top byte is its sign and most of its exponent. The sign flips freely.
  const scale = isFloat ? 2 : 1;
  let sum = 0;
  let count = 0;
  const firstTop = sampleBytes - 1 - ((offset - dataStart) % sampleBytes);
  for (let at = firstTop; at + frameBytes < sector.length; at += sampleBytes, count++) {
    const step = (sector[at + frameBytes] - sector[at]) * scale;
    sum += Math.abs((step << 24) >> 24);
  }
  return sum <= MAX_ROUGHNESS * count;
}
