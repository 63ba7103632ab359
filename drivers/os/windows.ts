// Written from Microsoft's documentation and tested against a fake. It has not run on Windows.
import { constants } from "node:fs";
import { win32 } from "node:path";
import type { BlockDevice } from "../../src/device/block-device.js";
import { withCleanups } from "../cleanups.js";
import type { Target } from "../target.js";
import {
  noCardError,
  notFoundError,
  systemDiskError,
  unmountError,
  writeProtectedError,
} from "../target-errors.js";
import { drivelistDiscovery } from "./drivelist-disks.js";
import { isWithin, nearestRealPath } from "./folders.js";
import { lockOrRefuse, openDrive } from "./open-drive.js";
import { NEVER_MOUNTED, type Platform } from "./platform.js";
import type { Helper } from "./programs.js";
import { RawDevice } from "./raw-device.js";
import type { SystemCalls } from "./system-calls.js";
import { lockVolumes, queryDisks, VOLUME_NAME, type WindowsDisk } from "./windows-powershell.js";

// libuv's open flags, which Node passes on but does not name.
const NO_BUFFERING = 0x02000000;
const WRITE_THROUGH = 0x04000000;

const ELEVATION = 'in a terminal opened with "Run as administrator"';
const LOCK_PIPE = "\\\\.\\pipe\\cardmend";

const PHYSICAL_DRIVE = /^[\\/]{2}[.?][\\/]PhysicalDrive(\d+)$/i;
const DRIVE_LETTER = /^(?:[\\/]{2}[.?][\\/])?([a-z]:)[\\/]?$/i;

export function windows(calls: SystemCalls): Platform {
  return {
    async locateDrive(path) {
      const number = PHYSICAL_DRIVE.exec(path)?.[1];
      const letter = DRIVE_LETTER.exec(path)?.[1];
      if (!number && !letter && calls.stat(path)?.kind !== "folder") return undefined;
      const folder = letter ? `${letter}\\` : path;
      const isNamed = (disk: WindowsDisk): boolean =>
        number
          ? disk.number === Number(number)
          : mountpointsOf(disk).some((mount) => win32.relative(mount, folder) === "");
      const disk = (await queryDisks(calls)).find(isNamed);
      if (disk) return driveTarget(calls, disk);
      if (number || letter) throw notFoundError(path);
      return undefined;
    },
    describeImage: (path) => ({
      ...NEVER_MOUNTED,
      lock: () => lockOrRefuse(calls, `${LOCK_PIPE}-image-${calls.stat(path)?.identity}`, path),
      lockFlags: 0,
    }),
    ...drivelistDiscovery(calls, async () =>
      (await queryDisks(calls)).filter((disk) => disk.system).map(nameOf),
    ),
  };
}

function nameOf(disk: WindowsDisk): string {
  return `\\\\.\\PhysicalDrive${disk.number}`;
}

/** Some versions of Node add a backslash to the usual name, which then does not open. */
function pathOf(disk: WindowsDisk): string {
  const isMangled = win32.toNamespacedPath(nameOf(disk)).endsWith("\\");
  return isMangled ? `\\\\?\\GLOBALROOT\\Device\\Harddisk${disk.number}\\Partition0` : nameOf(disk);
}

function mountpointsOf(disk: WindowsDisk): string[] {
  return disk.paths.filter((path) => !VOLUME_NAME.test(path));
}

function driveTarget(calls: SystemCalls, disk: WindowsDisk): Target {
  const name = nameOf(disk);
  return {
    kind: "raw",
    name,
    mountpoints: async () => mountpointsOf(disk),
    async holds(folder) {
      const real = nearestRealPath(calls, win32, folder);
      return disk.paths.some((mount) => isWithin(win32, real, mount));
    },
    // Windows mounts a volume again at the next touch. Only the lock, taken in `open`, holds it
    // off.
    unmount: async () => undefined,
    async requireWritable() {
      if (disk.system) throw systemDiskError(name);
      if (disk.readOnly) throw writeProtectedError(name);
    },
    open: (write) => openDisk(calls, disk, write),
  };
}

/** Unlocked, Windows takes writes to the boot sectors and then refuses the FAT: half a repair. */
function openDisk(calls: SystemCalls, disk: WindowsDisk, writable: boolean): Promise<BlockDevice> {
  const name = nameOf(disk);
  const { bytes, sectorSize } = disk;
  return withCleanups(async (defer, close) => {
    if (!bytes) throw noCardError(name);
    if (writable) defer(await lockOrRefuse(calls, `${LOCK_PIPE}-disk-${disk.number}`, name));
    const access = writable ? constants.O_RDWR | WRITE_THROUGH : constants.O_RDONLY;
    const handle = await openDrive(calls, pathOf(disk), access | NO_BUFFERING, ELEVATION);
    defer(() => handle.close());

    let lock: Helper | undefined;
    if (writable) {
      lock = await lockVolumes(calls, disk);
      if (!lock) throw unmountError(name, "Windows would not lock it");
      defer(lock.stop);
    }
    const isStillOurs = (): boolean => lock?.isRunning() ?? true;
    const isGone = async (): Promise<boolean> =>
      !(await queryDisks(calls)).some((now) => now.number === disk.number && now.bytes === bytes);
    return new RawDevice({ name, handle, sectorSize, bytes, writable, isStillOurs, isGone, close });
  });
}
