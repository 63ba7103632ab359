import type { BlockDevice } from "./block-device.js";

/** A target's traffic, as the JSON report gives it. */
export interface IoCounts {
  reads: number;
  bytesRead: number;
  bytesWritten: number;
}

export function noIo(): IoCounts {
  return { reads: 0, bytesRead: 0, bytesWritten: 0 };
}

/** Counts what passes through it. Handles on one target may share their counts. */
export class CountingDevice implements BlockDevice {
  readonly sectorSize: number;
  readonly sectorCount: number;

  constructor(
    readonly base: BlockDevice,
    readonly io: IoCounts = noIo(),
  ) {
    this.sectorSize = base.sectorSize;
    this.sectorCount = base.sectorCount;
  }

  async read(sector: number, into: Uint8Array): Promise<void> {
    this.io.reads++;
    await this.base.read(sector, into);
    this.io.bytesRead += into.length;
  }

  /** A write that fails still counts: part of it may have reached the card. */
  write(sector: number, data: Uint8Array): Promise<void> {
    this.io.bytesWritten += data.length;
    return this.base.write(sector, data);
  }

  flush(): Promise<void> {
    return this.base.flush();
  }

  close(): Promise<void> {
    return this.base.close();
  }
}
