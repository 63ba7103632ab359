import { CardError } from "../src/base/card-error.js";
import { SECTOR_SIZES } from "../src/base/sectors.js";
import type { BlockDevice } from "../src/device/block-device.js";

export function requireSectorSize(name: string, sectorSize: number): void {
  if (SECTOR_SIZES.includes(sectorSize)) return;
  throw new CardError(
    "not-a-card",
    `${name} has sectors of ${sectorSize} bytes, which FAT cannot use. Try another reader.`,
  );
}

/** Past the end, a write would make an image grow, and some readers wrap round to the start. */
export function requireWholeSectors(device: BlockDevice, sector: number, bytes: Uint8Array): void {
  const count = bytes.length / device.sectorSize;
  const whole = Number.isInteger(sector) && Number.isInteger(count);
  if (whole && sector >= 0 && sector + count <= device.sectorCount) return;
  throw new CardError(
    "out-of-bounds",
    `${bytes.length} bytes from sector ${sector} are not whole sectors of the card.`,
  );
}

export function requireOpenForWriting(name: string, writable: boolean): void {
  if (!writable) throw new CardError("read-only", `${name} was opened for reading only.`);
}
