import type { BlockDevice } from "./block-device.js";
import { ReadLog } from "./read-log.js";

/** A read-only view of a device that can note its reads in a log. */
export class ReadLoggingDevice implements BlockDevice {
  readonly sectorSize: number;
  readonly sectorCount: number;
  readonly readLog: ReadLog;
  private recording = false;

  constructor(readonly base: BlockDevice) {
    this.sectorSize = base.sectorSize;
    this.sectorCount = base.sectorCount;
    this.readLog = new ReadLog(base.sectorSize);
  }

  /** Reads at other times, such as a rescue's of every photo, are left out of the log. */
  async record<Result>(work: () => Promise<Result>): Promise<Result> {
    this.recording = true;
    try {
      return await work();
    } finally {
      this.recording = false;
    }
  }

  async read(sector: number, into: Uint8Array): Promise<void> {
    await this.base.read(sector, into);
    if (this.recording) this.readLog.saw(sector, into);
  }

  async write(): Promise<void> {
    throw new Error("An audit or a plan tried to write to the card");
  }

  async flush(): Promise<void> {}

  close(): Promise<void> {
    return this.base.close();
  }
}
