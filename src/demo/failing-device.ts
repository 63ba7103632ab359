import { CardError } from "../base/card-error.js";
import { type Extent, extentEnd } from "../base/extents.js";
import type { BlockDevice } from "../device/block-device.js";

/** The demo's dying card: an image in which some stretches fail to read. */
export function failingDevice(image: BlockDevice, bad: readonly Extent[]): BlockDevice {
  const { sectorSize, sectorCount } = image;
  return {
    sectorSize,
    sectorCount,
    async read(sector: number, into: Uint8Array): Promise<void> {
      const offset = sector * sectorSize;
      if (bad.some((patch) => patch.offset < offset + into.length && extentEnd(patch) > offset)) {
        throw new CardError("unreadable", `The card failed a read from sector ${sector} on.`);
      }
      await image.read(sector, into);
    },
    write: (sector, data) => image.write(sector, data),
    flush: () => image.flush(),
    close: () => image.close(),
  };
}
