import { throwIfCancelled } from "../base/card-error.js";
import type { BlockDevice } from "./block-device.js";

/** Starts no read once the job is cancelled: on a dying card, each may take many seconds. */
export class CancellableDevice implements BlockDevice {
  readonly sectorSize: number;
  readonly sectorCount: number;

  constructor(
    readonly base: BlockDevice,
    private readonly signal: AbortSignal,
  ) {
    this.sectorSize = base.sectorSize;
    this.sectorCount = base.sectorCount;
  }

  async read(sector: number, into: Uint8Array): Promise<void> {
    throwIfCancelled(this.signal);
    await this.base.read(sector, into);
  }

  write(sector: number, data: Uint8Array): Promise<void> {
    return this.base.write(sector, data);
  }

  flush(): Promise<void> {
    return this.base.flush();
  }

  close(): Promise<void> {
    return this.base.close();
  }
}
