import { busyError } from "../target-errors.js";
import { linuxMounts, type NodeFinder, refuseSystemDisk, reserveNodes } from "./linux-mounts.js";
import { type BlockNode, LinuxStorage } from "./linux-storage.js";
import { lockOrRefuse } from "./open-drive.js";
import type { ReaderUse, UsbPort } from "./platform.js";
import type { SystemCalls } from "./system-calls.js";

const NAME = "The reader";

/** The driver that stands for a program which has claimed the interface. */
const CLAIMED = "usbfs";

export function linuxReader(calls: SystemCalls, port: UsbPort): ReaderUse {
  const usbName = `${Number(port.bus)}-${port.ports.join(".")}`;
  const sysfs = `/sys/bus/usb/devices/${usbName}`;
  const driverOf = (interfaceNumber: number): string | undefined => {
    const configuration = calls.readText(`${sysfs}/bConfigurationValue`);
    return calls.realPath(`${sysfs}:${configuration}.${interfaceNumber}/driver`);
  };

  // A slot is at .../2-1/2-1:1.0/host0/target0:0:0/0:0:0:LUN/block/sda.
  const placeOf = (node: BlockNode): string => calls.realPath(node.sysfs) ?? "";
  const lunOf = (node: BlockNode): number => Number(/:(\d+)\/block\//.exec(placeOf(node))?.[1]);
  const findSlots: NodeFinder = (storage) =>
    storage.nodes.filter((node) => !node.disk && placeOf(node).includes(`/${usbName}:`));
  const slotNodes = (): BlockNode[] => findSlots(new LinuxStorage(calls));

  return {
    ...linuxMounts(calls, "the reader", findSlots),
    slots: () => slotNodes().map((node) => ({ lun: lunOf(node), device: node.path })),
    requireWritable: async () => refuseSystemDisk(calls, NAME, findSlots),
    descriptors: () => calls.readBytes(`${sysfs}/descriptors`),
    hasDriver: (interfaceNumber) => driverOf(interfaceNumber) !== undefined,
    lock: () => lockOrRefuse(calls, `\0cardmend-usb-${usbName}`, NAME),

    async whileUnused(interfaceNumber, detach) {
      // Without sysfs's word on the reader, finding no mounted slot would prove nothing.
      if (!calls.stat(sysfs) || driverOf(interfaceNumber)?.endsWith(CLAIMED)) throw busyError(NAME);
      refuseSystemDisk(calls, NAME, findSlots);
      const release = await reserveNodes(calls, slotNodes());
      try {
        const storage = new LinuxStorage(calls);
        if (storage.mountsOn(findSlots(storage)).length > 0) throw busyError(NAME);
        await detach();
      } finally {
        await release();
      }
    },
  };
}
