import type { BlockDevice } from "../src/block/block-device.js";
import { locateImage } from "./image-file.js";
import { currentPlatform } from "./os/current-platform.js";
import type { Platform } from "./os/platform.js";
import type { Target, TargetKind } from "./target.js";
import { mountedError } from "./target-errors.js";

export interface OpenOptions {
  /** Opens exclusively, and refuses the system disk, a locked card and a mounted one. */
  readonly write: boolean;
  /** Unmounts a mounted card where it would be refused: for writing, and on the USB route. */
  readonly unmount?: boolean;
}

export interface OpenedTarget {
  /** Closing it releases the lock, and gives a USB reader back to the system. */
  readonly device: BlockDevice;
  readonly kind: TargetKind;
  /** A real path or a `usb:` name. Unlike a mount point, it still works after an unmount. */
  readonly name: string;
  /** Where it is mounted now. Always empty when opened for writing. */
  readonly mountpoints: readonly string[];
  /** Whether a file put in this folder, which need not exist yet, would land on the card. */
  holds(folder: string): Promise<boolean>;
}

/** Works out what an image path, drive, mount point or `usb:` name means, without opening it. */
export async function locateTarget(
  target: string,
  platform: Platform = currentPlatform(),
): Promise<Target> {
  if (/^usb:/i.test(target)) {
    const { locateReader } = await import("./usb-host/locate-reader.js");
    return locateReader(target, platform);
  }
  return (await platform.locateDrive(target)) ?? locateImage(target, platform);
}

export async function openTarget(target: string, options: OpenOptions): Promise<OpenedTarget> {
  return openLocated(await locateTarget(target), options);
}

export async function openLocated(target: Target, options: OpenOptions): Promise<OpenedTarget> {
  const { kind, name } = target;
  if (options.write) await target.requireWritable();
  let mountpoints = await target.mountpoints();
  if (mountpoints.length > 0 && (options.write || kind === "usb")) {
    if (!options.unmount) throw mountedError(target, mountpoints);
    await target.unmount();
    mountpoints = [];
  }
  const device = await target.open(options.write);
  return { device, kind, name, mountpoints, holds: (folder) => target.holds(folder) };
}
