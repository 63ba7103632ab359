import { type Cleanup, withCleanups } from "../cleanups.js";
import { linuxMounts, type NodeFinder, refuseSystemDisk, reserveNodes } from "./linux-mounts.js";
import { LinuxStorage } from "./linux-storage.js";
import { lockOrRefuse } from "./open-drive.js";
import type { ImageUse } from "./platform.js";
import type { SystemCalls } from "./system-calls.js";

export function lockImage(calls: SystemCalls, path: string): Promise<Cleanup> {
  return lockOrRefuse(calls, `\0cardmend-image-${calls.stat(path)?.identity ?? path}`, path);
}

/** An image is mounted when a loop device that it backs is. */
export function linuxImage(calls: SystemCalls, path: string): ImageUse {
  const identity = calls.stat(path)?.identity;
  const isBackedByImage = (disk: string): boolean => {
    const file = calls.readText(`/sys/block/${disk}/loop/backing_file`);
    return file !== "" && calls.stat(file)?.identity === identity;
  };
  const findLoops: NodeFinder = (storage) =>
    storage.nodes.filter((node) => isBackedByImage(node.name));
  const mounts = linuxMounts(calls, path, findLoops);

  // Most images are attached to nothing, and this finds that out without mapping every device.
  const isAttached = (): boolean =>
    calls.listFolder("/sys/block").some(isBackedByImage) ||
    calls.readText("/proc/self/mountinfo").includes(path.replaceAll(" ", "\\040"));

  return {
    mountpoints: async () => (isAttached() ? mounts.mountpoints() : []),
    unmount: mounts.unmount,
    holds: async (folder) => isAttached() && mounts.holds(folder),
    requireWritable: async () => refuseSystemDisk(calls, path, findLoops),
    lockFlags: 0,
    lock: () =>
      withCleanups(async (defer, cleanUp) => {
        defer(await lockImage(calls, path));
        defer(await reserveNodes(calls, findLoops(new LinuxStorage(calls))));
        return cleanUp;
      }),
  };
}
