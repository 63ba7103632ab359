import { CardError } from "../../src/base/card-error.js";
import type { BlockDevice } from "../../src/device/block-device.js";
import type { MemoryDevice } from "./memory-device.js";

export interface Faults {
  /** The card is pulled once it has accepted this many writes. What is unflushed is lost. */
  cutAfterWrites?: number;
  /** Writes to these sectors are accepted and dropped. */
  drops?: (sector: number) => boolean;
  /** A write to a sector also lands on the one that this returns, as on a card that wraps. */
  echoes?: (sector: number) => number | undefined;
  unreadable?: (sector: number) => boolean;
  afterWrite?: (device: FaultyDevice) => void;
}

interface Unflushed {
  /** Its place among all the sectors ever written. */
  serial: number;
  write: number;
  sector: number;
  bytes: Uint8Array;
}

/** Up to this many unflushed sectors, every subset of them is tried. */
const EXHAUSTIVE_SECTORS = 4;
const RANDOM_SUBSETS = 2;

/** A card with a write cache: a write shows at once, and reaches `medium` only on a flush. */
export class FaultyDevice implements BlockDevice {
  readonly sectorSize: number;
  readonly sectorCount: number;
  writes = 0;
  flushes = 0;
  failedReads = 0;
  private readonly cached: MemoryDevice;
  private unflushed: Unflushed[] = [];
  private sectorsWritten = 0;

  constructor(
    readonly medium: MemoryDevice,
    private readonly faults: Faults = {},
  ) {
    this.sectorSize = medium.sectorSize;
    this.sectorCount = medium.sectorCount;
    this.cached = medium.clone();
  }

  async read(sector: number, into: Uint8Array) {
    this.requirePresent();
    for (let at = 0; this.faults.unreadable && at < into.length / this.sectorSize; at++) {
      if (!this.faults.unreadable(sector + at)) continue;
      this.failedReads++;
      throw new CardError("unreadable", `Could not read sector ${sector}.`);
    }
    await this.cached.read(sector, into);
  }

  async write(first: number, data: Uint8Array) {
    this.requirePresent();
    for (let at = 0; at < data.length; at += this.sectorSize) {
      const sector = first + at / this.sectorSize;
      if (this.faults.drops?.(sector)) continue;
      const bytes = data.slice(at, at + this.sectorSize);
      for (const place of [sector, this.faults.echoes?.(sector)]) {
        if (place === undefined) continue;
        await this.cached.write(place, bytes);
        this.unflushed.push({
          serial: this.sectorsWritten++,
          write: this.writes,
          sector: place,
          bytes,
        });
      }
    }
    this.writes++;
    this.faults.afterWrite?.(this);
  }

  async flush() {
    this.requirePresent();
    this.land(this.unflushed, this.medium);
    this.unflushed = [];
    this.flushes++;
  }

  async close() {}

  /**
   * What a power cut now could leave: the unflushed writes whole, lost, out of order, or torn
   * between sectors. Two outcomes with the same name are the same bytes.
   */
  *outcomesOfCut(random: () => number) {
    for (const landed of this.subsets(random)) {
      const serials = landed.map(({ serial }) => serial).join(",");
      yield {
        name: `flush ${this.flushes}, then sectors [${serials}] of those written`,
        medium: () => this.land(landed, this.medium.clone()),
      };
    }
  }

  /** What a cut could leave half-way through the bytes that the last sector written changes. */
  cutWithinSector() {
    const medium = this.land(this.unflushed.slice(0, -1), this.medium.clone());
    const { sector, bytes } = this.unflushed.at(-1);
    const old = medium.peek(sector * this.sectorSize, this.sectorSize);
    const changed = [...bytes.keys()].filter((at) => bytes[at] !== old[at]);
    medium.poke(sector * this.sectorSize, bytes.subarray(0, changed[changed.length >> 1] ?? 0));
    return medium;
  }

  private subsets(random: () => number): Unflushed[][] {
    const all = this.unflushed;
    if (all.length <= EXHAUSTIVE_SECTORS) {
      return Array.from({ length: 2 ** all.length }, (_, mask) =>
        all.filter((_sector, index) => mask & (1 << index)),
      );
    }
    const last = all.filter(({ write }) => write === this.writes - 1);
    const half = Math.ceil(last.length / 2);
    const earlier = all.slice(0, all.length - last.length);
    return [
      [],
      all,
      last,
      all.slice(1),
      [...earlier, ...last.slice(0, half)],
      [...earlier, ...last.slice(half)],
      ...Array.from({ length: RANDOM_SUBSETS }, () => all.filter(() => random() < 0.5)),
    ];
  }

  private land(sectors: Unflushed[], medium: MemoryDevice) {
    for (const { sector, bytes } of sectors) medium.poke(sector * this.sectorSize, bytes);
    return medium;
  }

  private requirePresent() {
    if (this.writes >= (this.faults.cutAfterWrites ?? Number.POSITIVE_INFINITY)) {
      throw new CardError("device-gone", "The card was pulled out.");
    }
  }
}
