import fc from "fast-check";
import { expect, test } from "vitest";
import { listDrives } from "../../drivers/discovery/list-drives.js";
import { parseConfiguration } from "../../drivers/usb/descriptors.js";
import { decodeModes, LONG_MODE_SENSE, SHORT_MODE_SENSE } from "../../drivers/usb/mode-sense.js";
import { locateReader } from "../../drivers/usb-host/locate-reader.js";
import { FakeLinux } from "./fake-linux.js";

/** The simulated reader's, as Linux shows them: a keyboard, then storage. */
const DESCRIPTORS = [
  [18, 1, 0, 2, 0, 0, 0, 64, 0xe3, 5, 0x49, 7, 0, 1, 1, 2, 0, 1],
  [9, 2, 48, 0, 2, 1, 0, 0x80, 50],
  [9, 4, 0, 0, 1, 3, 1, 1, 0],
  [7, 5, 0x83, 3, 8, 0, 10],
  [9, 4, 1, 0, 2, 8, 6, 0x50, 0],
  [7, 5, 0x02, 2, 0, 2, 0],
  [7, 5, 0x81, 2, 0, 2, 0],
].flat();

/** A reader whose getters throw, as those of the usb package do without root or when it is slow. */
function withShyReader() {
  const system = new FakeLinux();
  const reader = system.addReader(["sda"]);
  system.texts.set("/sys/bus/usb/devices/2-1/descriptors", String.fromCharCode(...DESCRIPTORS));
  const getters = ["serialNumber", "manufacturerName", "productName", "configuration"];
  for (const name of [...getters, "configurations"]) {
    Object.defineProperty(reader, name, {
      get() {
        throw new Error("open error: permission denied (errno 13)");
      },
    });
  }
  return { system, reader };
}

test("a reader that will not give its names is listed, with or without a disk", async () => {
  const { system, reader } = withShyReader();
  const list = async () => (await listDrives(system.platform, system.bus)).drives;
  expect(await list()).toMatchObject([{ target: "/dev/sda", usbTarget: "usb:05e3:0749/0" }]);
  await reader.detachKernelDriver();
  expect(await list()).toMatchObject([{ target: "usb:05e3:0749", description: "USB reader" }]);
});

test("it is driven by the system's copy of its descriptors", async () => {
  const { system, reader } = withShyReader();
  const device = await (await locateReader("usb:05e3:0749", system.platform, system.bus)).open(
    true,
  );
  await device.write(0, new Uint8Array(512).fill(5));
  await device.close();
  expect([reader.cards[0].peek(0, 1)[0], reader.misuses]).toEqual([5, []]);
});

test("damaged descriptors never give more endpoints than they have room for", () => {
  const damage = fc.array(fc.tuple(fc.nat(DESCRIPTORS.length - 1), fc.nat(255)), { maxLength: 6 });
  const property = fc.property(damage, fc.nat(DESCRIPTORS.length), (changes, length) => {
    const bytes = Uint8Array.from(DESCRIPTORS);
    for (const [at, value] of changes) bytes[at] = value;
    const interfaces = parseConfiguration(bytes.subarray(0, length))?.interfaces ?? [];
    const endpoints = interfaces.flatMap((it) => it.alternates).flatMap((it) => it.endpoints);
    expect(endpoints.length * 2).toBeLessThanOrEqual(length);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a cache is read only from a page inside the reply's stated length", () => {
  const modes = (...bytes) => decodeModes(SHORT_MODE_SENSE, Uint8Array.from(bytes)).cachesWrites;
  expect(modes(7, 0, 0, 0, 8, 2, 4, 0)).toBe(true);
  expect(modes(3, 0, 0, 0, 8, 2, 4, 0)).toBe(false);
  expect(modes(7, 0, 0, 0, 8, 2, 0, 0)).toBe(false);
  expect(modes(7, 0, 0, 0, 6, 2, 0, 0)).toBe(true);
  expect(modes(12, 0, 0, 0, 0x48, 1, 0, 1, 0, 8, 2, 4, 0)).toBe(true);
  const forms = fc.constantFrom(SHORT_MODE_SENSE, LONG_MODE_SENSE);
  const property = fc.property(forms, fc.uint8Array({ maxLength: 192 }), (form, reply) => {
    const { cachesWrites } = decodeModes(form, reply);
    expect(cachesWrites && reply.length <= form.headerBytes).toBe(false);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
