import { constants } from "node:fs";
import { type BlockNode, diskOf, LinuxStorage } from "./linux-storage.js";
import type { Disk, DiskList } from "./platform.js";
import type { ListedDisk, SystemCalls } from "./system-calls.js";

/** sysfs counts in these, whatever the drive's own sector size. */
const SYSFS_SECTOR_BYTES = 512;

/** Never cards: loop devices, RAM disks, optical drives and the side areas of an eMMC chip. */
const IGNORED = /^(loop|ram|zram|sr|fd)\d|^mmcblk\d+(boot|rpmb|gp)/;

/** What udev found on each device. Its by-label links name only one of two like-named cards. */
const UDEV_RECORDS = "/run/udev/data";
const LABEL_RECORD = /^E:ID_FS_LABEL_ENC=(.+)$/m;

export function bytesOf(calls: SystemCalls, node: BlockNode): number {
  return Number(calls.readText(`${node.sysfs}/size`)) * SYSFS_SECTOR_BYTES;
}

/** The kernel, from 5.15 on, numbers every medium that it sees. */
export function insertionOf(calls: SystemCalls, node: BlockNode): string {
  return calls.readText(`${diskOf(node).sysfs}/diskseq`);
}

/** drivelist's rows, corrected from sysfs, which also stands in when drivelist is missing. */
export async function listLinuxDisks(calls: SystemCalls): Promise<DiskList> {
  const listed = await calls.drivelist().catch(() => []);
  const storage = new LinuxStorage(calls);
  const disks = storage.nodes
    .filter((node) => !node.disk && !IGNORED.test(node.name))
    .map((node) => {
      const row = listed.find(({ raw }) => raw === node.path);
      return describe(calls, storage, node, row);
    });
  return { disks, warnings: [] };
}

function describe(
  calls: SystemCalls,
  storage: LinuxStorage,
  node: BlockNode,
  row: ListedDisk | undefined,
): Disk {
  const attribute = (name: string): string => calls.readText(`${node.sysfs}/${name}`).trim();
  const place = calls.realPath(node.sysfs) ?? "";
  const usb = row?.isUSB === true || /\/usb\d+\//.test(place);
  const virtual = place.includes("/devices/virtual/");
  // A built-in slot calls its card fixed. Soldered-in eMMC has the same name, but is of type MMC.
  const sdCard = attribute("device/type") === "SD";
  const hotplug = row?.isRemovable === true && !virtual && attribute("device/type") !== "MMC";
  const model = sdCard
    ? `SD card ${attribute("device/name")}`
    : `${attribute("device/vendor")} ${attribute("device/model")}`;
  return {
    device: node.path,
    // drivelist mixes labels and mount points into its description.
    description: model.trim() || row?.description || node.name,
    bytes: bytesOf(calls, node),
    usb,
    removable: usb || sdCard || hotplug || attribute("removable") === "1",
    readOnly: attribute("ro") === "1",
    virtual,
    system: storage.isOnSystemDisk(node),
    mountpoints: storage.mountsOn([node]).map((mount) => mount.path),
    label: labelOf(calls, storage, node) ?? row?.mountpoints[0]?.label ?? null,
    insertion: insertionOf(calls, node),
  };
}

/** The first label among the disk's volumes, mounted or not. */
function labelOf(calls: SystemCalls, storage: LinuxStorage, disk: BlockNode): string | undefined {
  const label = storage.nodes
    .filter((node) => diskOf(node) === disk)
    .map((node) => LABEL_RECORD.exec(calls.readText(`${UDEV_RECORDS}/b${node.number}`))?.[1])
    .find(Boolean);
  return label?.replace(/\\x([0-9a-f]{2})/g, (_, hex) => String.fromCharCode(Number(`0x${hex}`)));
}

/** Returns a function that sums the disks up from sysfs, starting no program. */
export function linuxFingerprint(calls: SystemCalls): () => Promise<string> {
  const prodding = new Set<string>();

  // A reader does not announce a new card. udev has the kernel poll; failing that, opening does.
  const prod = async (name: string): Promise<void> => {
    prodding.add(name);
    await calls
      .open(`/dev/${name}`, constants.O_RDONLY | constants.O_NONBLOCK)
      .then((handle) => handle.close())
      .catch(() => undefined);
    prodding.delete(name);
  };

  return async () => {
    const kernelPolls = Number(
      calls.readText("/sys/module/block/parameters/events_dfl_poll_msecs"),
    );
    const disks = calls.listFolder("/sys/block").filter((name) => !IGNORED.test(name));
    const states = disks.map((name) => {
      const attribute = (file: string): string => calls.readText(`/sys/block/${name}/${file}`);
      const needsProd = !kernelPolls && attribute("removable") === "1" && !prodding.has(name);
      if (needsProd && !/[1-9]/.test(attribute("inflight"))) void prod(name);
      return [name, attribute("diskseq"), attribute("size"), calls.stat(`/dev/${name}`)?.kind];
    });
    return states.join("\n");
  };
}
