import { shortReasonOf } from "../target-errors.js";
import type { Disk, DiskList, Platform } from "./platform.js";
import type { ListedDisk, SystemCalls } from "./system-calls.js";

const POLL_MILLISECONDS = 2000;

/** The system's own account of its disks, which needs no compiled addon. */
export interface OwnListing {
  /** Names each disk as drivelist does. */
  listDisks(): Promise<Disk[]>;
  fingerprint(): Promise<string>;
}

/**
 * Discovery on macOS and Windows, from drivelist and the system together. Either is enough: the
 * addon of drivelist is missing wherever there was no compiler, which is nothing to warn about.
 */
export function drivelistDiscovery(
  calls: SystemCalls,
  own: OwnListing,
): Pick<Platform, "listDisks" | "diskFingerprint" | "pollMilliseconds"> {
  const listedRows = (): Promise<ListedDisk[]> => calls.drivelist().catch(() => []);
  return {
    pollMilliseconds: POLL_MILLISECONDS,
    diskFingerprint: () => own.fingerprint().catch(async () => JSON.stringify(await listedRows())),

    async listDisks(): Promise<DiskList> {
      const listed = (await listedRows()).map(diskFrom);
      try {
        return { disks: merge(listed, await own.listDisks()), warnings: [] };
      } catch (error) {
        const warning = `Some drives may be missing from the list. ${shortReasonOf(error)}`;
        return { disks: listed, warnings: [warning] };
      }
    },
  };
}

/** drivelist has the better names. It misses a system disk on USB, and does not count insertions. */
function merge(listed: readonly Disk[], own: readonly Disk[]): Disk[] {
  const disks = new Map(listed.map((disk) => [disk.device.toLowerCase(), disk]));
  for (const disk of own) {
    const key = disk.device.toLowerCase();
    const row = disks.get(key);
    disks.set(key, {
      ...disk,
      description: row?.description || disk.description,
      usb: disk.usb || row?.usb === true,
      removable: disk.removable || row?.removable === true,
    });
  }
  return [...disks.values()];
}

function diskFrom(row: ListedDisk): Disk {
  return {
    device: row.device,
    description: row.description,
    bytes: row.size ?? 0,
    usb: row.isUSB === true,
    removable: row.isRemovable || row.isUSB === true || Boolean(row.isCard),
    readOnly: row.isReadOnly,
    virtual: row.isVirtual === true,
    system: row.isSystem === true,
    mountpoints: row.mountpoints.map(({ path }) => path),
    label: row.mountpoints[0]?.label ?? null,
    insertion: "",
  };
}
