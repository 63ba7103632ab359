import type { Audit } from "../audit/audit.js";
import { faultsOf } from "../audit/audit.js";
import { firstIndexWhere } from "../base/binary-search.js";
import { crc32 } from "../base/crc32.js";
import { extentEnd, joinExtents } from "../base/extents.js";
import { bytesWrittenBy, lengthOf } from "../device/phase.js";
import type { ReadLog } from "../device/read-log.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import { encodeSightings, type Journal } from "../journal/journal-format.js";
import { journalVolumeOf } from "./card-identity.js";
import type { RepairPlan } from "./plan.js";

/**
 * The journal keeps the read log of the volumes that it writes to, less the sectors that it writes.
 * That part of the card is the same before, during and after the repair, and changes with any use.
 */
export function makeJournal(
  target: string,
  audit: Audit,
  { overlay, after, fixed }: RepairPlan,
  readLog: ReadLog,
): Journal {
  const { phases, sectorSize } = overlay;
  const written = joinExtents(
    phases.flatMap(({ writes }) =>
      writes.map((write) => ({ offset: write.sector * sectorSize, bytes: lengthOf(write) })),
    ),
  );
  const isWritten = (sector: number): boolean => {
    const offset = sector * sectorSize;
    const next = written[firstIndexWhere(written.length, (at) => extentEnd(written[at]) > offset)];
    return next !== undefined && next.offset <= offset;
  };
  const holds = ({ region }: CheckedVolume, sector: number): boolean =>
    region.contains(sector * sectorSize - region.offset, 1);
  const writtenSectors = phases.flatMap(({ writes }) => writes.map(({ sector }) => sector));
  // A partition table belongs to every volume.
  const writesTable = writtenSectors.some((at) => !after.volumes.some((one) => holds(one, at)));
  const volumes = after.volumes.filter(
    (one) => writesTable || writtenSectors.some((at) => holds(one, at)),
  );
  const inVolumes = (sector: number): boolean => volumes.some((volume) => holds(volume, sector));

  const fixes: Record<string, number> = {};
  for (const { code } of fixed) fixes[code] = (fixes[code] ?? 0) + 1;
  return {
    summary: {
      time: new Date().toISOString(),
      target,
      sectorSize,
      volumes: volumes.map(journalVolumeOf),
      fixes,
      faultsFound: faultsOf(audit).length,
      faultsLeft: faultsOf(after).length,
      bytesWritten: bytesWrittenBy(phases),
      fingerprint: crc32(encodeSightings(readLog.sightings(inVolumes))),
    },
    readLog: readLog.sightings((sector) => inVolumes(sector) && !isWritten(sector)),
    phases,
  };
}
