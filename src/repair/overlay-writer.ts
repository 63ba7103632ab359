import { MIB } from "../base/bytes.js";
import type { Overlay } from "../device/overlay.js";
import { Region } from "../device/region.js";
import type { PhasedWriter } from "../fs/common/checked-volume.js";

/** How much of a volume's copies is held in memory. Those can be read around a bad sector. */
const HELD_COPY_BYTES = 8 * MIB;

/** Writes a volume's fixes to an overlay. */
export function overlayWriter(overlay: Overlay, volume: Region): PhasedWriter {
  const { sectorSize } = overlay;
  const region = new Region(overlay, volume.offset, volume.bytes);
  let room = HELD_COPY_BYTES;

  async function copy(from: number, to: number, bytes: number): Promise<void> {
    const inSectors = [region.offset + from, region.offset + to, bytes].map(
      (value) => value / sectorSize,
    );
    room -= bytes;
    if (room < 0 && inSectors.every(Number.isInteger)) {
      const [source, destination, count] = inSectors;
      return overlay.copy(source, destination, count);
    }
    // A cluster that is marked bad may not read. The rest of the file is still worth having.
    return region.write(to, await region.peek(from, bytes));
  }
  return { region, beginPhase: (purpose) => overlay.beginPhase(purpose), copy };
}
