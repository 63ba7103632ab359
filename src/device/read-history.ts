import { KIB, MIB, roundUp } from "../base/bytes.js";
import { type Extent, extentEnd } from "../base/extents.js";
import { type BlockDevice, deviceBytes } from "./block-device.js";
import { FAILED, SectorMap } from "./sector-map.js";

/** What is asked for at a time near trouble. It is ddrescue's size too. */
export const CAREFUL_BYTES: number = 64 * KIB;
/**
 * How requests grow: they double after so many good ones, up to a size. One that fails is later read
 * a sector at a time, so the large sizes, and any after trouble, must first have saved many reads.
 */
const GROWTH = {
  atFirst: { goodReads: 4, upTo: MIB },
  whileSound: { goodReads: 64, upTo: 4 * MIB },
  afterTrouble: { goodReads: 64, upTo: MIB },
};
/** As in ddrescue, the first skip is 1/100,000 of the card, and the longest 1/100. */
const FIRST_SKIPS_IN_CARD = 100_000;
const LONGEST_SKIPS_IN_CARD = 100;
/** A read is slow if it takes this long, on top of the time that a very poor reader would need. */
const SLOW_READ_MS = 200;
const POOR_BYTES_PER_MS = 2 * KIB;

/** What reading a card has shown so far. Every reader of the card shares it. */
export class ReadHistory {
  /** The size of the next request. */
  requestBytes: number = CAREFUL_BYTES;
  /** What the first pass leaves for later, as it follows a failed or slow read. */
  skipped: Extent = { offset: 0, bytes: 0 };
  failedReads = 0;
  private goodReads = 0;
  private skipBytes = 0;
  private hasHadTrouble = false;

  constructor(readonly map: SectorMap) {}

  /** Whether this is worth asking for in one request, whatever its size. */
  looksSound(extent: Extent): boolean {
    const isWary = this.hasHadTrouble && this.requestBytes < GROWTH.afterTrouble.upTo;
    if (isWary && (extent.bytes > this.requestBytes || this.isSkipped(extent.offset))) return false;
    return this.map.total(FAILED) === 0 || this.map.find(FAILED, extent).length === 0;
  }

  isSkipped(offset: number): boolean {
    return offset >= this.skipped.offset && offset < extentEnd(this.skipped);
  }

  noteGoodRead(extent: Extent, milliseconds: number): void {
    if (milliseconds > SLOW_READ_MS + extent.bytes / POOR_BYTES_PER_MS) {
      this.backOff(extent);
      return;
    }
    this.skipBytes = 0;
    const sound = this.requestBytes < GROWTH.atFirst.upTo ? GROWTH.atFirst : GROWTH.whileSound;
    const { goodReads, upTo } = this.hasHadTrouble ? GROWTH.afterTrouble : sound;
    if (extent.bytes < CAREFUL_BYTES || ++this.goodReads < goodReads) return;
    this.goodReads = 0;
    this.requestBytes = Math.min(2 * this.requestBytes, upTo);
  }

  /** `skip` is false for a request so large that the trouble may be anywhere in it. */
  noteFailedRead(extent: Extent, skip = true): void {
    this.failedReads++;
    this.backOff(extent, skip);
  }

  private backOff(extent: Extent, skip = true): void {
    this.hasHadTrouble = true;
    this.requestBytes = CAREFUL_BYTES;
    this.goodReads = 0;
    if (!skip) return;
    const share = (parts: number): number => roundUp(this.map.bytes / parts, CAREFUL_BYTES);
    const doubled = Math.max(2 * this.skipBytes, share(FIRST_SKIPS_IN_CARD));
    this.skipBytes = Math.min(doubled, share(LONGEST_SKIPS_IN_CARD));
    const offset = extentEnd(extent);
    this.skipped = { offset, bytes: roundUp(offset + this.skipBytes, CAREFUL_BYTES) - offset };
  }
}

const histories = new WeakMap<BlockDevice, ReadHistory>();

/** The history of the card that lies under this device. */
export function historyOf(device: BlockDevice): ReadHistory {
  if (device.base) return historyOf(device.base);
  const history = histories.get(device) ?? new ReadHistory(new SectorMap(deviceBytes(device)));
  histories.set(device, history);
  return history;
}
