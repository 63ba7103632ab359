import { roundDown, roundUp } from "../base/bytes.js";
import { CardError, isCardError } from "../base/card-error.js";
import type { Extent } from "../base/extents.js";
import { type BlockDevice, deviceBytes } from "./block-device.js";

/** A dying card can take seconds to fail each read, so one request gives up after this many. */
const MAX_FAILED_READS = 48;

/**
 * A window on a device, addressed in bytes. It turns any access into whole sectors, and refuses
 * one outside the window: no bug in a format's code can write beyond its own volume.
 */
export class Region {
  readonly device: BlockDevice;
  readonly offset: number;
  readonly bytes: number;

  /** The window is cut off where the device ends. */
  constructor(device: BlockDevice, offset = 0, bytes: number = Number.POSITIVE_INFINITY) {
    this.device = device;
    this.offset = offset;
    this.bytes = Math.max(0, Math.min(bytes, deviceBytes(device) - offset));
  }

  contains(offset: number, length: number): boolean {
    return offset >= 0 && offset + length <= this.bytes;
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    this.requireInside(offset, length);
    const bytes = new Uint8Array(length);
    await this.readInto(offset, bytes);
    return bytes;
  }

  async readInto(offset: number, into: Uint8Array): Promise<void> {
    if (into.length === 0) return;
    const { sector, skip, length } = this.sectorsAround(offset, into.length);
    if (length === into.length) return this.device.read(sector, into);
    const sectors = new Uint8Array(length);
    await this.device.read(sector, sectors);
    into.set(sectors.subarray(skip, skip + into.length));
  }

  /**
   * Reads all that can be read. The rest, unreadable or past the window's end, is zeroed in `into`
   * and returned as extents, in order.
   */
  async readAround(offset: number, into: Uint8Array): Promise<Extent[]> {
    const gaps: Extent[] = [];
    const { sectorSize } = this.device;
    let failures = 0;

    const giveUp = (start: number, end: number): void => {
      into.fill(0, start - offset, end - offset);
      const last = gaps.at(-1);
      const from = last && last.offset + last.bytes === start ? gaps.pop()?.offset : undefined;
      gaps.push({ offset: from ?? start, bytes: end - (from ?? start) });
    };
    const readOrSplit = async (start: number, end: number): Promise<void> => {
      if (failures >= MAX_FAILED_READS) return giveUp(start, end);
      try {
        await this.readInto(start, into.subarray(start - offset, end - offset));
      } catch (error) {
        if (!isCardError(error, "unreadable")) throw error;
        failures++;
        const middle = roundDown(this.offset + (start + end) / 2, sectorSize) - this.offset;
        const split = middle > start ? middle : middle + sectorSize;
        if (split >= end) return giveUp(start, end);
        await readOrSplit(start, split);
        await readOrSplit(split, end);
      }
    };

    const end = offset + into.length;
    const presentEnd = Math.max(offset, Math.min(end, this.bytes));
    if (presentEnd > offset) await readOrSplit(offset, presentEnd);
    if (presentEnd < end) giveUp(presentEnd, end);
    return gaps;
  }

  /** As `read`, with zeros for what is unreadable or past the window's end. */
  async peek(offset: number, length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    await this.readAround(offset, bytes);
    return bytes;
  }

  async write(offset: number, data: Uint8Array): Promise<void> {
    if (data.length === 0) return;
    const { sector, skip, length } = this.sectorsAround(offset, data.length);
    if (length === data.length) return this.device.write(sector, data);
    const sectors = new Uint8Array(length);
    await this.device.read(sector, sectors);
    sectors.set(data, skip);
    await this.device.write(sector, sectors);
  }

  private sectorsAround(
    offset: number,
    length: number,
  ): { sector: number; skip: number; length: number } {
    this.requireInside(offset, length);
    const { sectorSize } = this.device;
    const start = roundDown(this.offset + offset, sectorSize);
    const end = roundUp(this.offset + offset + length, sectorSize);
    return { sector: start / sectorSize, skip: this.offset + offset - start, length: end - start };
  }

  private requireInside(offset: number, length: number): void {
    if (this.contains(offset, length)) return;
    throw new CardError(
      "out-of-bounds",
      `Byte ${this.offset + offset + length} lies past the end of the volume. ` +
        "If this is an image, copy the card again in full.",
    );
  }
}
