// Written from Apple's documentation and tested against a fake. It has not run on macOS.
import { constants } from "node:fs";
import { posix } from "node:path";
import { CardError } from "../../src/base/card-error.js";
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
import { meansNoCard, openDrive } from "./open-drive.js";
import { NEVER_MOUNTED, type Platform } from "./platform.js";
import { RawDevice } from "./raw-device.js";
import type { SystemCalls } from "./system-calls.js";

const DISKUTIL = "/usr/sbin/diskutil";
const PLUTIL = "/usr/bin/plutil";

/** Takes flock's exclusive lock as it opens. Node has no name for it. */
const O_EXLOCK = 0x20;
/** Non-blocking, to be refused rather than wait for the lock. */
const LOCK_FLAGS = O_EXLOCK | constants.O_NONBLOCK;

const ELEVATION = "with sudo, from a terminal that has Full Disk Access in System Settings";

/** From `diskutil info`. */
interface DiskInfo {
  readonly DeviceIdentifier: string;
  readonly ParentWholeDisk: string;
  readonly DeviceBlockSize: number;
  readonly Size: number;
  readonly WritableMedia: boolean;
  readonly MountPoint?: string;
  readonly APFSPhysicalStores?: { readonly APFSPhysicalStore: string }[];
}

/** From `diskutil list`. */
interface Listed {
  readonly DeviceIdentifier: string;
  readonly MountPoint?: string;
  readonly Partitions?: Listed[];
  readonly APFSVolumes?: Listed[];
  readonly APFSPhysicalStores?: Listed[];
}

export function macos(calls: SystemCalls): Platform {
  return {
    async locateDrive(path) {
      const real = calls.realPath(path) ?? path;
      const identifier = /^\/dev\/r?(disk\d+(s\d+)*)$/.exec(real)?.[1];
      if (!identifier && calls.stat(real)?.kind !== "folder") return undefined;
      const info = await diskutil<DiskInfo>(calls, "info", identifier ?? real);
      if (identifier && !info) throw notFoundError(path);
      if (!info || (!identifier && info.MountPoint !== real)) return undefined;
      return driveTarget(calls, identifier ? info : await cardOrVolume(calls, info));
    },
    describeImage: () => ({
      ...NEVER_MOUNTED,
      lock: async () => async () => undefined,
      lockFlags: LOCK_FLAGS,
    }),
    ...drivelistDiscovery(calls, async () => (await systemDisks(calls)).map((id) => `/dev/${id}`)),
  };
}

function driveTarget(calls: SystemCalls, info: DiskInfo): Target {
  const { DeviceIdentifier: identifier, ParentWholeDisk: disk } = info;
  const name = `/dev/${identifier}`;
  const refuseSystemDisk = async (): Promise<void> => {
    if ((await systemDisks(calls)).includes(disk)) throw systemDiskError(name);
  };
  return {
    kind: "raw",
    name,
    mountpoints: () => mountpointsOn(calls, identifier),
    async holds(folder) {
      const real = nearestRealPath(calls, posix, folder);
      return (await mountpointsOn(calls, disk)).some((mount) => isWithin(posix, real, mount));
    },
    async unmount() {
      await refuseSystemDisk();
      // Not `eject`, which also takes the device away.
      const verb = identifier === disk ? "unmountDisk" : "unmount";
      const outcome = await calls.run(DISKUTIL, [verb, name]);
      if (!outcome.ok) throw unmountError(name, outcome.complaint);
    },
    async requireWritable() {
      await refuseSystemDisk();
      if (!info.WritableMedia) throw writeProtectedError(name);
    },
    open: (writable) =>
      withCleanups(async (defer, close) => {
        if (!info.Size) throw noCardError(name);
        const flags = writable ? constants.O_RDWR | LOCK_FLAGS : constants.O_RDONLY;
        // The raw node has no cache, and fails for good once its card has been out.
        const handle = await openDrive(calls, `/dev/r${identifier}`, flags, ELEVATION);
        defer(() => handle.close());
        return new RawDevice({
          name,
          handle,
          sectorSize: info.DeviceBlockSize,
          bytes: info.Size,
          writable,
          isStillOurs: () => true,
          isGone: async (error) => meansNoCard(error) || !calls.stat(name),
          close,
        });
      }),
  };
}

/** A card with one volume is named as `list` names it, so that an undo finds it either way. */
async function cardOrVolume(calls: SystemCalls, volume: DiskInfo): Promise<DiskInfo> {
  const disks = await listAll(calls);
  const disk = disks.find((listed) => listed.DeviceIdentifier === volume.ParentWholeDisk);
  if (disk?.Partitions?.length !== 1) return volume;
  return (await diskutil<DiskInfo>(calls, "info", volume.ParentWholeDisk)) ?? volume;
}

async function mountpointsOn(calls: SystemCalls, identifier: string): Promise<string[]> {
  const isPart = ({ DeviceIdentifier: other }: Listed): boolean =>
    other === identifier || other.startsWith(`${identifier}s`);
  const volumes = (await listAll(calls)).flatMap((disk) => {
    const all = [disk, ...(disk.Partitions ?? []), ...(disk.APFSVolumes ?? [])];
    return disk.APFSPhysicalStores?.some(isPart) ? all : all.filter(isPart);
  });
  return volumes.flatMap((volume) => volume.MountPoint || []);
}

/** The root volume is in an APFS container, a made-up disk that is stored on the real ones. */
async function systemDisks(calls: SystemCalls): Promise<string[]> {
  const root = required(await diskutil<DiskInfo>(calls, "info", "/"));
  const stores = (root.APFSPhysicalStores ?? []).map((store) => store.APFSPhysicalStore);
  return [root.ParentWholeDisk, ...stores.map((store) => store.replace(/(s\d+)+$/, ""))];
}

async function listAll(calls: SystemCalls): Promise<Listed[]> {
  return required(await diskutil<{ AllDisksAndPartitions: Listed[] }>(calls, "list"))
    .AllDisksAndPartitions;
}

async function diskutil<Answer>(
  calls: SystemCalls,
  verb: string,
  ...args: string[]
): Promise<Answer | undefined> {
  const plist = await calls.run(DISKUTIL, [verb, "-plist", ...args]);
  if (!plist.ok) return undefined;
  const json = await calls.run(PLUTIL, ["-convert", "json", "-o", "-", "-"], plist.output);
  return json.ok ? JSON.parse(json.output) : undefined;
}

/** With no answer, nothing may be taken for unmounted or for safe to write. */
function required<Answer>(answer: Answer | undefined): Answer {
  if (answer !== undefined) return answer;
  throw new CardError(
    "system-query-failed",
    "macOS did not say how its disks are being used. Check that `diskutil list` works.",
  );
}
