import type { Extent } from "../base/extents.js";

/**
 * Storage that is read and written in whole sectors: an image, a raw drive, a USB reader or an
 * overlay. A buffer's length is a multiple of `sectorSize`; it may have any alignment in memory.
 *
 * Calls may overlap, and a device that serves one at a time queues them. A transfer is whole or it
 * throws a `CardError`: `unreadable` when the medium fails there and other sectors may still read,
 * `device-gone` when the card was pulled or swapped.
 */
export interface BlockDevice {
  readonly sectorSize: number;
  readonly sectorCount: number;
  /** The device that this one is a layer over. Layers share what is known of the card's faults. */
  readonly base?: BlockDevice;
  /** Only a layer that knows of holes, or fills them, has this. Ask through `holesOf`. */
  holesIn?(extent: Extent): Extent[];
  /** On a device opened for writing, this reaches the medium and not the computer's cache. */
  read(sector: number, into: Uint8Array): Promise<void>;
  write(sector: number, data: Uint8Array): Promise<void>;
  /** Every earlier write is on the medium when this resolves. */
  flush(): Promise<void>;
  close(): Promise<void>;
}

export function deviceBytes(device: BlockDevice): number {
  return device.sectorSize * device.sectorCount;
}

/**
 * The holes in a stretch of an image, in order: the sectors that were never copied from the card.
 * They can be read and written like any other, but what they hold says nothing about the card.
 */
export function holesOf(device: BlockDevice, extent: Extent): Extent[] {
  return device.holesIn?.(extent) ?? (device.base ? holesOf(device.base, extent) : []);
}
