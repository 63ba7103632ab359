import type { Extent } from "../base/extents.js";
import type { BlockDevice } from "./block-device.js";
import { type SectorMap, UNREAD } from "./sector-map.js";

/** An image, with a map of what was never copied from its card. */
export class ImageWithHoles implements BlockDevice {
  readonly sectorSize: number;
  readonly sectorCount: number;

  constructor(
    readonly base: BlockDevice,
    private readonly map: SectorMap,
    private readonly beforeWrite: (sector: number, count: number) => Promise<void>,
  ) {
    this.sectorSize = base.sectorSize;
    this.sectorCount = base.sectorCount;
  }

  holesIn(extent: Extent): Extent[] {
    return this.map.find(UNREAD, extent);
  }

  read(sector: number, into: Uint8Array): Promise<void> {
    return this.base.read(sector, into);
  }

  /** What is written is no longer a hole. */
  async write(sector: number, data: Uint8Array): Promise<void> {
    await this.beforeWrite(sector, data.length / this.sectorSize);
    await this.base.write(sector, data);
    this.map.mark({ offset: sector * this.sectorSize, bytes: data.length }, "read");
  }

  flush(): Promise<void> {
    return this.base.flush();
  }

  close(): Promise<void> {
    return this.base.close();
  }
}
