import { expect, test } from "vitest";
import { listDrives } from "../../drivers/discovery/list-drives.js";
import { watchDrives } from "../../drivers/discovery/watch-drives.js";
import { FakeLinux } from "./fake-linux.js";
import { listedDisk } from "./fake-system.js";

function laptop() {
  const system = new FakeLinux();
  system.addDisk("nvme0n1", { partitions: 1 });
  system.mount("/dev/nvme0n1p1", "/");
  system.addDisk("sda");
  system.addReader(["sdb", "sdc"]);
  system.texts.set("/sys/block/sdc/size", "0");
  system.mount("/dev/sdb1", "/media/me/EOS DIGITAL");
  system.label("sdb1", "EOS\\x20DIGITAL");
  system.addDisk("mmcblk0", { "device/type": "SD", "device/name": "SN64G", ro: 1 });
  system.addDisk("mmcblk1", { "device/type": "MMC" });
  system.addDisk("mmcblk1boot0");
  system.addDisk("loop0", { place: "virtual" });
  system.addLayer("md0", "sda");
  system.addDisk("sdd");
  system.listed = [
    listedDisk("/dev/sdb", { description: "Generic SD/MMC (/media/me/EOS DIGITAL)" }),
    listedDisk("/dev/mmcblk1", { isUSB: null }),
    listedDisk("/dev/md0", { isUSB: null, isVirtual: true }),
    listedDisk("/dev/sdd", { isUSB: null, description: "Hot-plug bay" }),
  ];
  return system;
}
const list = (system) => listDrives(system.platform, system.bus);
const verdicts = ({ drives }) =>
  Object.fromEntries(drives.map((drive) => [drive.target, drive.notOffered?.code ?? "offered"]));

test("each card is one row, and each drive that is not offered says why", async () => {
  const found = await list(laptop());
  expect(verdicts(found)).toEqual({
    "/dev/nvme0n1": "system-disk",
    "/dev/sda": "internal",
    "/dev/sdb": "offered",
    "/dev/sdc": "no-card",
    "/dev/mmcblk0": "offered",
    "/dev/mmcblk1": "internal",
    "/dev/md0": "virtual",
    "/dev/sdd": "offered",
  });
  expect(found.warnings).toEqual([]);
  expect(found.drives[2]).toMatchObject({
    description: "Generic SD/MMC",
    bytes: 4 * 2 ** 20,
    usb: true,
    usbTarget: "usb:05e3:0749:A1/0",
    label: "EOS DIGITAL",
    mountpoints: ["/media/me/EOS DIGITAL"],
    hasCard: true,
  });
  expect(found.drives[4]).toMatchObject({ description: "SD card SN64G", readOnly: true });
});

test("a USB disk that the system runs from is not offered", async () => {
  const system = new FakeLinux();
  system.addReader(["sda"]);
  system.mount("/dev/sda1", "/");
  expect(verdicts(await list(system))).toEqual({ "/dev/sda": "system-disk" });
});

test("a reader that the kernel has not taken on is offered by its usb: name", async () => {
  const system = new FakeLinux();
  await system.addReader(["sda"]).detachKernelDriver();
  const row = { target: "usb:05e3:0749:A1", route: "usb", hasCard: null, notOffered: null };
  expect((await list(system)).drives).toMatchObject([row]);
});

test("cards are still listed when neither drivelist nor usb loads", async () => {
  const system = laptop();
  system.listed = new Error("Could not locate the bindings file. Tried:\n a\n b");
  system.bus.devices = () => Promise.reject(new Error("Cannot find native binding"));
  const found = await list(system);
  expect(verdicts(found)).toMatchObject({ "/dev/sdb": "offered", "/dev/mmcblk0": "offered" });
  // The kernel's list is complete, so only the loss of the usb: route is worth a word.
  expect(found.warnings).toEqual([expect.stringMatching(/usb/)]);
});

test("watching lists again only for a change, and a new card has a new identity", async () => {
  const system = new FakeLinux();
  system.addReader(["sda"]);
  const stop = new AbortController();
  const events = [
    () => system.mount("/dev/sda1", "/mnt"),
    () => system.texts.set("/sys/block/sda/diskseq", "2"),
    () => system.removeDisk("sda"),
    () => stop.abort(),
  ];
  let polls = 0;
  const diskFingerprint = () => {
    if (++polls % 5 === 0) events.shift()();
    return system.platform.diskFingerprint();
  };
  const platform = { ...system.platform, pollMilliseconds: 1, diskFingerprint };
  const seen = [];
  for await (const { drives } of watchDrives(stop.signal, platform, system.bus)) {
    seen.push(drives.find((drive) => drive.route === "raw")?.identity);
  }
  expect(seen).toEqual([expect.any(String), expect.any(String), undefined]);
  expect(seen[0]).not.toBe(seen[1]);
  expect(system.log).toEqual(["drivelist", "drivelist", "drivelist"]);
});

test("two cards with one label both show it", async () => {
  const system = new FakeLinux();
  system.addReader(["sda", "sdb"]);
  system.label("sda1", "EOS_DIGITAL");
  system.label("sdb", "EOS_DIGITAL");
  const { drives } = await listDrives(system.platform, system.bus);
  expect(drives.map(({ label }) => label)).toEqual(["EOS_DIGITAL", "EOS_DIGITAL"]);
});
