import { CardError } from "../../src/base/card-error.js";
import { MemoryDevice } from "./memory-device.js";

/** A first sector and a count. */
export type Patch = readonly [number, number];

export function touches(patches: readonly Patch[], sector: number, count: number) {
  return patches.some(([first, length]) => first < sector + count && sector < first + length);
}

/** A card that fails any read which touches a bad patch, and notes every request. */
export class DyingCard extends MemoryDevice {
  readonly requests: { sector: number; count: number; failed: boolean }[] = [];
  beforeRead = (_sector: number) => {};

  constructor(
    content: Uint8Array,
    public patches: readonly Patch[] = [],
    sectorSize = 512,
  ) {
    super(content.length, sectorSize);
    this.poke(0, content);
  }

  get failedReads() {
    return this.requests.filter(({ failed }) => failed).length;
  }

  /** How many sectors it has given, counting each time. */
  get sectorsGiven() {
    return this.requests.reduce((sum, { count, failed }) => sum + (failed ? 0 : count), 0);
  }

  override async read(sector: number, into: Uint8Array) {
    this.beforeRead(sector);
    const count = into.length / this.sectorSize;
    const failed = touches(this.patches, sector, count);
    this.requests.push({ sector, count, failed });
    if (!failed) return super.read(sector, into);
    into.fill(0xee);
    throw new CardError("unreadable", `Could not read sector ${sector}.`);
  }
}

/** The best copy that can be made. */
export function withZerosAt(content: Uint8Array, patches: readonly Patch[], sectorSize = 512) {
  const copy = Buffer.from(content);
  for (const [first, count] of patches) {
    copy.fill(0, first * sectorSize, Math.min(copy.length, (first + count) * sectorSize));
  }
  return copy;
}
