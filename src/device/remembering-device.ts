import type { BlockDevice } from "./block-device.js";

/**
 * Keeps the sectors that are read while volumes are looked for, so that checking those volumes does
 * not ask a slow reader for them again.
 */
export class RememberingDevice implements BlockDevice {
  readonly sectorSize: number;
  readonly sectorCount: number;
  private readonly sectors = new Map<number, Uint8Array>();
  private remembering = true;

  constructor(readonly base: BlockDevice) {
    this.sectorSize = base.sectorSize;
    this.sectorCount = base.sectorCount;
  }

  stopRemembering(): void {
    this.remembering = false;
  }

  forget(): void {
    this.sectors.clear();
  }

  async read(sector: number, into: Uint8Array): Promise<void> {
    const { sectorSize, sectors } = this;
    let at = 0;
    for (; at < into.length; at += sectorSize) {
      const known = sectors.get(sector + at / sectorSize);
      if (!known) break;
      into.set(known, at);
    }
    if (at < into.length) await this.base.read(sector + at / sectorSize, into.subarray(at));
    for (; this.remembering && at < into.length; at += sectorSize) {
      sectors.set(sector + at / sectorSize, into.slice(at, at + sectorSize));
    }
  }

  write(): Promise<void> {
    throw new Error("A check never writes");
  }

  async flush(): Promise<void> {}

  /** The base stays open: it belongs to whoever opened it. */
  async close(): Promise<void> {}
}
