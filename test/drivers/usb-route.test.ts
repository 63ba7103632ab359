import { expect, test } from "vitest";
import { formatUsbName, parseUsbName } from "../../drivers/usb/usb-name.js";
import { locateReader } from "../../drivers/usb-host/locate-reader.js";
import { FakeLinux } from "./fake-linux.js";
import { openLocated } from "./open.js";

const READER = "usb:05e3:0749";
const PORT = "/sys/bus/usb/devices/2-1";

function withReader() {
  const system = new FakeLinux();
  const reader = system.addReader(["sda", "sdb"]);
  const open = async (name, options = {}) =>
    openLocated(await locateReader(name, system.platform, system.bus), { write: true, ...options });
  const expectGivenBack = () => {
    expect(system.stat("/dev/sda")).toBeDefined();
    const held = [system.guardians, system.locks.size, system.handles.size];
    expect([...held, reader.opened]).toEqual([0, 0, 0, false]);
  };
  return { system, reader, open, expectGivenBack };
}

test.each([READER, `${READER}/1`, `${READER}:A1`, `${READER}:1-0000:00:04.0-1/15`])(
  "%s is parsed and printed back",
  (name) => expect(formatUsbName(parseUsbName(name))).toBe(name),
);

test.each(["usb:", "usb:05e3", "usb:05e3:xyz", "usb:105e3:0749", `${READER}/x`])(
  "%s is refused with the right form",
  (name) => expect(() => parseUsbName(name)).toThrow("usb:VID:PID[:SERIAL][/LUN]"),
);

test("a reader is borrowed under guard, and given back", async () => {
  const { system, reader, open, expectGivenBack } = withReader();
  const { device, name } = await open(`${READER}/1`);
  expect([name, system.guardians, system.stat("/dev/sda")]).toEqual([
    `${READER}:A1/1`,
    1,
    undefined,
  ]);
  await device.write(0, new Uint8Array(512).fill(5));
  await device.close();
  await device.close();
  expect(reader.cards.map((card) => card.peek(0, 1)[0])).toEqual([0, 5]);
  expect(system.log).toEqual(["detach", "attach"]);
  expectGivenBack();
});

test.each([
  ["no-card", (reader) => reader.slots[0].changeCard()],
  ["write-protected", (reader) => Object.assign(reader.slots[0].quirks, { locked: true })],
  [
    "usb-unavailable",
    (reader) => Object.assign(reader, { claimInterface: () => Promise.reject(new Error("busy")) }),
  ],
  [
    "no-permission",
    (reader) =>
      Object.assign(reader, { open: () => Promise.reject(new Error("permission denied")) }),
  ],
])("it is given back after %s", async (code, spoil) => {
  const { reader, open, expectGivenBack } = withReader();
  spoil(reader);
  await expect(open(`${READER}/0`)).rejects.toMatchObject({ code });
  expectGivenBack();
});

test("it is not detached while its other slot is mounted, even to read", async () => {
  const { system, open } = withReader();
  system.mount("/dev/sdb1", "/mnt");
  await expect(open(`${READER}/0`, { write: false })).rejects.toMatchObject({ code: "mounted" });
  expect(system.log).toEqual([]);
  await (await open(`${READER}/0`, { unmount: true })).device.close();
  expect(system.log).toEqual(["umount /mnt", "detach", "attach"]);
});

test.each([
  ["under repair as a raw device", (system) => system.refusals.set("/dev/sdb", "EBUSY")],
  ["held by another program", (system) => system.links.set(`${PORT}:1.1/driver`, "/drivers/usbfs")],
  ["unknown to sysfs", (system) => system.facts.delete(PORT)],
])("it is not detached while %s", async (_, use) => {
  const { system, open, expectGivenBack } = withReader();
  use(system);
  await expect(open(`${READER}/0`)).rejects.toMatchObject({ code: "busy" });
  expect(system.log).toEqual([]);
  expectGivenBack();
});

test("it is not detached when the system runs from it", async () => {
  const { system, open } = withReader();
  system.mount("/dev/sdb1", "/");
  const opening = open(`${READER}/0`, { write: false, unmount: true });
  await expect(opening).rejects.toMatchObject({ code: "system-disk" });
  expect(system.log).toEqual([]);
});

test("two slots share one loan, but not two writers", async () => {
  const { system, open, expectGivenBack } = withReader();
  const [first, second] = await Promise.all([
    open(`${READER}/0`),
    open(`${READER}/1`, { write: false }),
  ]);
  await expect(open(`${READER}/0`)).rejects.toMatchObject({ code: "busy" });
  await first.device.close();
  await second.device.read(0, new Uint8Array(512));
  await second.device.close();
  expect(system.log).toEqual(["detach", "attach"]);
  expectGivenBack();
});

test("a reader that was left detached is used, and then attached", async () => {
  const { reader, open, expectGivenBack } = withReader();
  await reader.detachKernelDriver();
  await (await open(`${READER}/0`)).device.close();
  expectGivenBack();
});

test("two readers of one model are told apart by serial number", async () => {
  const { system, open } = withReader();
  system.addReader(["sdc"], { port: 11, serialNumber: "B2" });
  system.mount("/dev/sda1", "/mnt");
  await expect(open(READER)).rejects.toThrow(`${READER}:A1 or ${READER}:B2`);
  await expect(open(`${READER}:C3`)).rejects.toMatchObject({ code: "not-found" });
  await (await open(`${READER}:B2`)).device.close();
});

test("without the usb package, the raw device is advised", async () => {
  const { system, open } = withReader();
  system.bus.devices = () => Promise.reject(new Error("Cannot find package 'usb'"));
  await expect(open(READER)).rejects.toThrow(/did not load.*raw device/);
});
