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
