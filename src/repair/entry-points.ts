import type { Audit } from "../audit/audit.js";
import type { AuditedVolume } from "../audit/audited-volume.js";
import { type Extent, extentEnd, subtractExtents } from "../base/extents.js";
import type { BlockDevice } from "../device/block-device.js";
import { Overlay } from "../device/overlay.js";
import { isStreamed } from "../device/phase.js";
import { Region } from "../device/region.js";

/** Sectors that lead a system to a volume. */
interface EntryPoint extends Extent {
  readonly purpose: string;
}

/**
 * The same writes, but with new boot sectors and a new partition table after all the others.
 *
 * A plan writes those first, so that its later passes can find the volume. On the card they must
 * come last. Until then no system mounts it, so none can take a half-built FAT for the truth and
 * free the photos.
 */
export async function withEntryPointsLast(
  device: BlockDevice,
  planned: Overlay,
  { disk, volumes }: Audit,
): Promise<Overlay> {
  const { sectorSize } = device;
  const entryPoints = volumes.filter(({ isRebuilt }) => isRebuilt).flatMap(bootSectorsOf);
  if (disk.scheme === "missing") {
    entryPoints.push({ purpose: "write the partition table", offset: 0, bytes: sectorSize });
  }
  if (entryPoints.length === 0 || planned.phases.length === 0) return planned;

  const ordered = new Overlay(device);
  const card = new Region(ordered);
  for (const { purpose, writes } of planned.phases) {
    ordered.beginPhase(purpose);
    for (const write of writes) {
      // A streamed copy lies among the clusters, away from every entry point.
      if (isStreamed(write)) {
        ordered.addStreamed(write);
        continue;
      }
      const { sector, after } = write;
      const offset = sector * sectorSize;
      for (const part of subtractExtents([{ offset, bytes: after.length }], entryPoints)) {
        await card.write(
          part.offset,
          after.subarray(part.offset - offset, extentEnd(part) - offset),
        );
      }
    }
  }
  for (const { purpose, offset, bytes } of entryPoints) {
    ordered.beginPhase(purpose);
    await card.write(offset, await new Region(planned).read(offset, bytes));
  }
  return ordered;
}

/** A checker would restore the main sector from its backup, so the backup waits too. */
function bootSectorsOf({ region, volumeLayout, system }: AuditedVolume): EntryPoint[] {
  const bytes = volumeLayout.sectorBytes;
  const main = { purpose: "write the boot sector", offset: region.offset, bytes };
  const backupAt = system.format === "fat" ? system.boot.backup?.offset : system.boot.main.length;
  if (backupAt === undefined) return [main];
  const offset = region.offset + backupAt;
  return [{ purpose: "write the backup boot sector", offset, bytes }, main];
}
