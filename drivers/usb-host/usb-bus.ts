import type { UsbPort } from "../os/platform.js";

/** A `USBDevice` with what the `usb` package adds to the standard. */
export interface HostDevice extends USBDevice, UsbPort {
  readonly address: number;
  detachKernelDriver(interfaceNumber: number): Promise<void>;
  attachKernelDriver(interfaceNumber: number): Promise<void>;
}

/** The computer's USB, or a fake of it. */
export interface UsbBus {
  /** Rejects only if the `usb` package cannot be loaded. */
  devices(): Promise<HostDevice[]>;
  /** Has the reader given back even if this process dies. Returns the way to call that off. */
  guard(device: HostDevice, interfaceNumber: number): Promise<() => void>;
}

// The kernel does not take a detached reader back by itself, and no handler runs on SIGKILL. So a
// second process waits for its input to end, which it does however this one dies.
const GUARDIAN = `
const [usbPackage, bus, address, interfaceNumber] = process.argv.slice(1);
process.stdin.resume().on("close", async () => {
  const devices = await require(usbPackage).usb.getDevices();
  const device = devices.find((found) => found.bus === bus && found.address === Number(address));
  await device.open();
  await device.attachKernelDriver(Number(interfaceNumber));
});`;

/** The file that `usb` was loaded from, found in a way that works in any kind of bundle. */
async function findUsbPackage(): Promise<string> {
  const { usb } = await import("usb");
  const { createRequire } = await import("node:module");
  const loaded = Object.values(createRequire(process.execPath).cache);
  return loaded.find((module) => module?.exports?.usb === usb)?.filename ?? "usb";
}

export const usbBus: UsbBus = {
  async devices() {
    const { usb } = await import("usb");
    // It rejects on a machine that has no USB at all.
    return (await usb.getDevices().catch(() => [])) as unknown as HostDevice[];
  },

  async guard({ bus, address }, interfaceNumber) {
    const { spawn } = await import("node:child_process");
    const usbPackage = await findUsbPackage();
    const args = ["-e", GUARDIAN, usbPackage, bus, String(address), String(interfaceNumber)];
    // Detached, so that Ctrl-C does not reach it.
    const guardian = spawn(process.execPath, args, {
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
    });
    await new Promise((started, fail) => guardian.once("spawn", started).once("error", fail));
    guardian.unref();
    return () => guardian.kill("SIGKILL");
  },
};
