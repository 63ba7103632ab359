import { shortReasonOf } from "../target-errors.js";
import type { Disk, DiskList, Platform } from "./platform.js";
import type { ListedDisk, SystemCalls } from "./system-calls.js";

/** Without a cheaper sign of change, watching means listing again. */
const POLL_MILLISECONDS = 2000;

export function drivelistWarning(error: unknown, consequence: string): string {
  const reason = shortReasonOf(error);
  return `The drivelist package did not work (${reason}). ${consequence}`;
}

/** Discovery where drivelist is the only source. `findSystemDisks` names them as drivelist does. */
export function drivelistDiscovery(
  calls: SystemCalls,
  findSystemDisks: () => Promise<string[]>,
): Pick<Platform, "listDisks" | "diskFingerprint" | "pollMilliseconds"> {
  return {
    pollMilliseconds: POLL_MILLISECONDS,
    diskFingerprint: async () => JSON.stringify(await calls.drivelist().catch(() => [])),

    async listDisks(): Promise<DiskList> {
      let rows: ListedDisk[];
      try {
        rows = await calls.drivelist();
      } catch (error) {
        const advice = "Drives cannot be listed, but one can still be named as TARGET.";
        return { disks: [], warnings: [drivelistWarning(error, advice)] };
      }
      const system = await findSystemDisks();
      return { disks: rows.map((row) => diskFrom(row, system.includes(row.device))), warnings: [] };
    },
  };
}

function diskFrom(row: ListedDisk, system: boolean): Disk {
  return {
    device: row.device,
    description: row.description,
    bytes: row.size ?? 0,
    usb: row.isUSB === true,
    removable: row.isRemovable || row.isUSB === true || Boolean(row.isCard),
    readOnly: row.isReadOnly,
    virtual: row.isVirtual === true,
    system,
    mountpoints: row.mountpoints.map(({ path }) => path),
    label: row.mountpoints[0]?.label ?? null,
    insertion: "",
  };
}
