import { CardError } from "../base/card-error.js";
import { type Extent, extentEnd, joinExtents, shiftExtents } from "../base/extents.js";
import { type BlockDevice, deviceBytes, holesOf } from "./block-device.js";
import { type Effort, readBytes, readWithGaps, sectorsAround } from "./read-with-gaps.js";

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
    this.requireInside(offset, into.length);
    await readBytes(this.device, this.offset + offset, into);
  }

  /**
   * Reads all that can be read. The rest (unreadable, a hole in an image, or past the window's end)
   * is zeroed in `into` and returned as extents, in order.
   */
  async readAround(offset: number, into: Uint8Array, effort?: Effort): Promise<Extent[]> {
    const gaps = await this.readStored(offset, into, effort);
    const holes = this.holesIn({ offset, bytes: into.length });
    for (const hole of holes) into.fill(0, hole.offset - offset, extentEnd(hole) - offset);
    return holes.length > 0 ? joinExtents([...gaps, ...holes]) : gaps;
  }

  /** As `readAround`, but a hole is no gap: it gives what the image holds there. */
  async readStored(offset: number, into: Uint8Array, effort?: Effort): Promise<Extent[]> {
    const present = Math.max(0, Math.min(into.length, this.bytes - offset));
    const gaps: Extent[] = [];
    if (present > 0) {
      this.requireInside(offset, present);
      const start = this.offset + offset;
      const failed = await readWithGaps(this.device, start, into.subarray(0, present), effort);
      gaps.push(...shiftExtents(failed, -this.offset));
    }
    if (present === into.length) return gaps;
    into.fill(0, present);
    return joinExtents([...gaps, { offset: offset + present, bytes: into.length - present }]);
  }

  /** The parts of this stretch that an image's map says were never copied. It reads nothing. */
  holesIn({ offset, bytes }: Extent): Extent[] {
    const present = { offset: this.offset + offset, bytes: Math.min(bytes, this.bytes - offset) };
    return shiftExtents(holesOf(this.device, present), -this.offset);
  }

  /** As `read`, with zeros for what is unreadable or past the window's end. */
  async peek(offset: number, length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    await this.readStored(offset, bytes);
    return bytes;
  }

  async write(offset: number, data: Uint8Array): Promise<void> {
    if (data.length === 0) return;
    this.requireInside(offset, data.length);
    const { sector, skip, length } = sectorsAround(this.device, this.offset + offset, data.length);
    if (length === data.length) return this.device.write(sector, data);
    const sectors = new Uint8Array(length);
    await this.device.read(sector, sectors);
    sectors.set(data, skip);
    await this.device.write(sector, sectors);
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
