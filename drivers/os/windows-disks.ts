// What Windows says about a disk. None of it needs an administrator.
import { decode, u32 } from "../../src/base/layout.js";
import { codeOf } from "../target-errors.js";
import { meansNoCard } from "./open-drive.js";
import type { DeviceHandle, WindowsApi } from "./windows-api.js";
import { BUS, CONTROL, FILE, SIZE_OF, STRUCTURES } from "./windows-headers.js";

/** The card that is in a drive now. */
export interface Medium {
  /** 0 for an empty slot. Exact, not rounded to cylinders. */
  readonly bytes: number;
  readonly sectorSize: number;
}

export interface Hardware {
  readonly description: string;
  readonly usb: boolean;
  readonly removable: boolean;
  readonly virtual: boolean;
}

/** Windows gives a new disk the lowest number that is free. */
const DISK_NUMBERS = 128;
const CHANGE_COUNT = u32(0);

export function diskName(number: number): string {
  return `\\\\.\\PhysicalDrive${number}`;
}

/** Opens a disk or volume for questions only, which neither mounts it nor minds its lock. */
export async function inspectDevice<Answer>(
  api: WindowsApi,
  path: string,
  question: (handle: DeviceHandle) => Promise<Answer>,
): Promise<Answer> {
  const handle = await api.open(path, FILE.FILE_READ_ATTRIBUTES);
  try {
    return await question(handle);
  } finally {
    await handle.close();
  }
}

/** Asks every disk, and leaves out one that does not answer. */
export async function inspectDisks<Answer>(
  api: WindowsApi,
  question: (handle: DeviceHandle, number: number) => Promise<Answer>,
): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (let number = 0; number < DISK_NUMBERS; number++) {
    await inspectDevice(api, diskName(number), (handle) => question(handle, number)).then(
      (answer) => answers.push(answer),
      () => undefined,
    );
  }
  return answers;
}

export async function mediumIn(handle: DeviceHandle): Promise<Medium> {
  try {
    const answer = await handle.ask(CONTROL.IOCTL_DISK_GET_DRIVE_GEOMETRY_EX);
    const geometry = decode(STRUCTURES.DISK_GEOMETRY_EX, answer);
    return { bytes: geometry.DiskSize, sectorSize: geometry["Geometry.BytesPerSector"] };
  } catch (error) {
    if (meansNoCard(error)) return { bytes: 0, sectorSize: 0 };
    throw error;
  }
}

/** A drive that will not say is taken to be unlocked. A write then finds out. */
export function isWriteProtected(handle: DeviceHandle): Promise<boolean> {
  return handle.tell(CONTROL.IOCTL_DISK_IS_WRITABLE).then(
    () => false,
    (error: unknown) => codeOf(error) === "EROFS",
  );
}

/**
 * How often Windows has seen the card change, after asking the reader once more. Undefined if the
 * drive does not say.
 */
export async function changeCountOf(handle: DeviceHandle): Promise<number | "gone" | undefined> {
  try {
    const answer = await handle.ask(CONTROL.IOCTL_STORAGE_CHECK_VERIFY2);
    return answer.length >= CHANGE_COUNT.size ? CHANGE_COUNT.get(answer) : undefined;
  } catch (error) {
    return meansNoCard(error) ? "gone" : undefined;
  }
}

export async function hardwareOf(handle: DeviceHandle): Promise<Hardware> {
  // A query of zeros asks for the device's descriptor.
  const query = new Uint8Array(SIZE_OF.STORAGE_PROPERTY_QUERY);
  const answer = await handle.ask(CONTROL.IOCTL_STORAGE_QUERY_PROPERTY, query);
  const device = decode(STRUCTURES.STORAGE_DEVICE_DESCRIPTOR, answer);
  const textAt = (offset: number): string =>
    offset > 0 ? Buffer.from(answer.subarray(offset)).toString("latin1").split("\0")[0].trim() : "";
  const usb = device.BusType === BUS.BusTypeUsb;
  return {
    description: `${textAt(device.VendorIdOffset)} ${textAt(device.ProductIdOffset)}`.trim(),
    usb,
    removable: usb || device.RemovableMedia > 0 || device.BusType === BUS.BusTypeSd,
    virtual:
      device.BusType === BUS.BusTypeVirtual || device.BusType === BUS.BusTypeFileBackedVirtual,
  };
}

/** An MBR is always given as four entries, the unused ones with no length. */
export async function hasPartitions(handle: DeviceHandle): Promise<boolean> {
  const answer = await handle.ask(CONTROL.IOCTL_DISK_GET_DRIVE_LAYOUT_EX);
  const layout = STRUCTURES.DRIVE_LAYOUT_INFORMATION_EX;
  const lengthOf = layout["PartitionEntry[0].PartitionLength"];
  const count = layout.PartitionCount.get(answer);
  for (let entry = 0; entry < count; entry++) {
    if (lengthOf.get(answer, entry * SIZE_OF.PARTITION_INFORMATION_EX) !== 0) return true;
  }
  return false;
}
