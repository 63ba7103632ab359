import { win32 } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { locateTarget } from "../../drivers/open-target.js";
import { windows } from "../../drivers/os/windows.js";
import { MemoryDevice } from "../support/memory-device.js";
import { FakeSystem, listedDisk, succeeded, systemError } from "./fake-system.js";
import { openLocated } from "./open.js";

const DRIVE = String.raw`\\.\PhysicalDrive2`;
const OTHER_NAME = String.raw`\\?\GLOBALROOT\Device\Harddisk2\Partition0`;
const volume = (digit) => `\\\\?\\Volume{${digit.repeat(8)}-0000-0000-0000-000000000000}`;
const NO_BUFFERING = 0x02000000;
const WRITE_THROUGH = 0x04000000;

/** A PC with a card whose second volume has no letter. It refuses writes until both are locked. */
class FakeWindows extends FakeSystem {
  readonly platform = windows(this);
  readonly card = new MemoryDevice(2 ** 20);
  readonly disk = {
    number: 2,
    bytes: this.card.bytes,
    sectorSize: 512,
    paths: ["E:\\", "C:\\my card\\", `${volume("a")}\\`, `${volume("b")}\\`],
  };
  disks: object[] = [{ number: 0, bytes: 1e12, system: true, paths: ["C:\\"] }, this.disk];
  filesAreOpen = false;
  locked = false;

  constructor() {
    super();
    for (const path of [DRIVE, OTHER_NAME]) this.drives.set(path, this.card);
    for (const folder of ["C:\\", "E:\\", "C:\\my card", "E:\\DCIM"]) this.addFolder(folder);
    this.listed = [listedDisk(String.raw`\\.\PhysicalDrive0`), listedDisk(DRIVE)];
  }

  async run() {
    return succeeded(JSON.stringify(this.disks));
  }

  async start(_program: string, args: string[]) {
    const script = Buffer.from(args.at(-1), "base64").toString("utf16le");
    expect(script).not.toContain("my card");
    this.locked =
      !this.filesAreOpen && ["a", "b"].every((id) => script.includes(`'${volume(id)}'`));
    this.log.push("lock");
    return {
      greeting: this.locked ? "locked" : "",
      isRunning: () => this.locked,
      stop: async () => {
        this.locked = false;
      },
    };
  }

  protected override checkWrite() {
    if (!this.locked) throw systemError("EBADF");
  }
}

const open = async (pc, path, options = {}) =>
  openLocated(await locateTarget(path, pc.platform), { write: true, unmount: true, ...options });

test.each([DRIVE, "//./physicaldrive2", "E:", "e:\\", String.raw`\\.\E:`, "C:\\my card"])(
  "%s is locked before the first write, and let go afterwards",
  async (path) => {
    const pc = new FakeWindows();
    await expect(open(pc, path, { unmount: false })).rejects.toThrow("mounted at E:\\");
    const { device, name } = await open(pc, path);
    await device.write(1, new Uint8Array(512).fill(7));
    expect([name, pc.card.peek(512, 1)[0], pc.log]).toEqual([DRIVE, 7, ["lock", "write"]]);
    expect([...pc.handles][0].flags & ~0xff).toBe(NO_BUFFERING | WRITE_THROUGH);
    await expect(open(pc, DRIVE)).rejects.toMatchObject({ code: "busy" });
    await device.close();
    expect([pc.locked, pc.handles.size, pc.locks.size]).toEqual([false, 0, 0]);
  },
);

test.each([
  ["unmount-failed", DRIVE, (pc) => Object.assign(pc, { filesAreOpen: true })],
  ["unmount-failed", DRIVE, (pc) => Object.assign(pc.disk, { paths: ["E:\\"] })],
  ["write-protected", DRIVE, (pc) => Object.assign(pc.disk, { readOnly: true })],
  ["no-card", DRIVE, (pc) => Object.assign(pc.disk, { bytes: 0 })],
  ["system-disk", "C:", () => {}],
  ["not-found", "Q:", () => {}],
])("%s leaves %s unwritten and closed", async (code, path, prepare) => {
  const pc = new FakeWindows();
  prepare(pc);
  await expect(open(pc, path)).rejects.toMatchObject({ code });
  expect([pc.handles.size, pc.locks.size]).toEqual([0, 0]);
});

test("writing stops if the lock is lost", async () => {
  const pc = new FakeWindows();
  const { device } = await open(pc, DRIVE);
  pc.locked = false;
  await expect(device.write(0, new Uint8Array(512))).rejects.toMatchObject({ code: "device-gone" });
});

test("an audit takes no lock, and tells a bad sector from a pulled card", async () => {
  const pc = new FakeWindows();
  const { device, holds } = await open(pc, "E:", { write: false });
  expect([await holds("E:\\new\\folder"), await holds("C:\\rescued")]).toEqual([true, false]);
  expect(await pc.platform.locateDrive("E:\\DCIM")).toBeUndefined();
  pc.faults.push("EIO", "EIO", "UNKNOWN");
  await expect(device.read(0, new Uint8Array(512))).rejects.toMatchObject({ code: "unreadable" });
  pc.disks = [];
  await expect(device.read(0, new Uint8Array(512))).rejects.toMatchObject({ code: "device-gone" });
  expect(pc.log).not.toContain("lock");
});

test("without permission, it asks for an administrator", async () => {
  const pc = new FakeWindows();
  for (const path of [DRIVE, OTHER_NAME]) pc.refusals.set(path, "EPERM");
  await expect(open(pc, DRIVE)).rejects.toThrow("Run as administrator");
});

test("a Node that adds a backslash to the drive's name gets its other name", async () => {
  const mangling = vi.spyOn(win32, "toNamespacedPath").mockImplementation((path) => `${path}\\`);
  onTestFinished(() => mangling.mockRestore());
  const pc = new FakeWindows();
  await open(pc, DRIVE);
  expect([...pc.handles][0].path).toBe(OTHER_NAME);
});

test("the list marks the system disk, though it is on USB", async () => {
  const { disks } = await new FakeWindows().platform.listDisks();
  expect(disks.map((disk) => disk.system)).toEqual([true, false]);
});
