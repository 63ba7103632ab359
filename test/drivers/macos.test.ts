import { constants } from "node:fs";
import { expect, test } from "vitest";
import { listDrives } from "../../drivers/discovery/list-drives.js";
import { locateTarget } from "../../drivers/open-target.js";
import { macos } from "../../drivers/os/macos.js";
import { MemoryDevice } from "../support/memory-device.js";
import { SimulatedReader } from "../support/simulated-reader.js";
import { FakeSystem, failed, listedDisk, succeeded, systemError } from "./fake-system.js";
import { openLocated } from "./open.js";

const O_EXLOCK = 0x20;

/** A Mac that started from the USB disk0, with a mounted card as disk4. */
class FakeMac extends FakeSystem {
  readonly platform = macos(this);
  readonly card = new MemoryDevice(2 ** 20, 4096);
  volume: { DeviceIdentifier: string; MountPoint?: string } = {
    DeviceIdentifier: "disk4s1",
    MountPoint: "/Volumes/EOS",
  };
  writable = true;
  /** The diskutil verb that fails. */
  failing = "";

  constructor() {
    super();
    for (const folder of ["/", "/Volumes/EOS", "/Volumes/EOS/DCIM"]) this.addFolder(folder);
    this.facts.set("/dev/disk4", { kind: "block" });
    this.drives.set("/dev/rdisk4", this.card);
    this.listed = [listedDisk("/dev/disk0"), listedDisk("/dev/disk4")];
  }

  async run(program: string, [verb, ...args]: string[], input?: string) {
    if (program === "/usr/bin/plutil") return succeeded(input.replace("plist:", ""));
    if (verb === this.failing) return failed("dissented by PID 88");
    if (verb.startsWith("unmount")) {
      this.log.push(`${verb} ${args[0]}`);
      this.volume.MountPoint = undefined;
      return succeeded();
    }
    const answer = verb === "list" ? this.list() : this.info(args[1]);
    return answer ? succeeded(`plist:${JSON.stringify(answer)}`) : failed("Could not find disk");
  }

  private list() {
    const named = (DeviceIdentifier, fields = {}) => ({ DeviceIdentifier, ...fields });
    const AllDisksAndPartitions = [
      named("disk0", { Partitions: [named("disk0s1"), named("disk0s2")] }),
      named("disk3", { APFSPhysicalStores: [named("disk0s2")], APFSVolumes: [named("disk3s1")] }),
      named("disk4", { Partitions: [this.volume] }),
      named("disk40", { MountPoint: "/Volumes/OTHER" }),
    ];
    return { AllDisksAndPartitions };
  }

  private info(name: string) {
    if (name === "/") {
      return { ParentWholeDisk: "disk3", APFSPhysicalStores: [{ APFSPhysicalStore: "disk0s2" }] };
    }
    const id = name === this.volume.MountPoint ? "disk4s1" : name;
    if (!/^disk[034](s\d)?$/.test(id)) return undefined;
    return {
      DeviceIdentifier: id,
      ParentWholeDisk: id.slice(0, 5),
      DeviceBlockSize: 4096,
      Size: this.card.bytes,
      WritableMedia: this.writable,
      MountPoint: id === "disk4s1" ? this.volume.MountPoint : "",
    };
  }

  protected override checkOpen(_path: string, flags: number) {
    if (!(flags & constants.O_RDWR)) return;
    if (this.volume.MountPoint) throw systemError("EBUSY");
    if ([...this.handles].some((held) => held.flags & flags & O_EXLOCK)) {
      throw systemError("EAGAIN");
    }
  }
}

const open = async (mac, path, options = {}) =>
  openLocated(await locateTarget(path, mac.platform), { write: true, unmount: true, ...options });

test.each(["/dev/disk4", "/dev/rdisk4", "/Volumes/EOS"])(
  "%s is unmounted, locked and written through the raw node",
  async (path) => {
    const mac = new FakeMac();
    await expect(open(mac, path, { unmount: false })).rejects.toThrow("mounted at /Volumes/EOS.");
    const { device, name } = await open(mac, path);
    await device.write(2, new Uint8Array(4096).fill(7));
    mac.faults.push("ENOTTY");
    await device.flush();
    expect([name, mac.card.peek(8192, 1)[0]]).toEqual(["/dev/disk4", 7]);
    expect(mac.log).toEqual(["unmountDisk /dev/disk4", "write", "sync"]);
    await expect(open(mac, "/dev/disk4")).rejects.toMatchObject({ code: "busy" });
  },
);

test("an audit leaves the card mounted", async () => {
  const mac = new FakeMac();
  const { mountpoints, holds } = await open(mac, "/dev/disk4", { write: false });
  expect([mountpoints, mac.log]).toEqual([["/Volumes/EOS"], []]);
  expect([await holds("/Volumes/EOS/new"), await holds("/Volumes/EOS 1")]).toEqual([true, false]);
  expect(await mac.platform.locateDrive("/Volumes/EOS/DCIM")).toBeUndefined();
});

test.each([
  ["system-disk", "/dev/disk0s1", {}],
  ["system-disk", "/dev/disk3", {}],
  ["not-found", "/dev/disk9", {}],
  ["write-protected", "/dev/disk4", { writable: false }],
  ["unmount-failed", "/dev/disk4", { failing: "unmountDisk" }],
  ["system-query-failed", "/dev/disk4", { failing: "list" }],
])("%s stops a write to %s", async (code, path, state) => {
  const mac = Object.assign(new FakeMac(), state);
  await expect(open(mac, path)).rejects.toMatchObject({ code });
  expect([mac.log, mac.handles.size]).toEqual([[], 0]);
});

test("a refusal by the privacy settings is explained", async () => {
  const mac = new FakeMac();
  mac.refusals.set("/dev/rdisk4", "EPERM");
  await expect(open(mac, "/dev/disk4")).rejects.toThrow(/sudo.*Full Disk Access/);
});

test("a pulled card is gone, not failing", async () => {
  const mac = new FakeMac();
  const { device } = await open(mac, "/dev/disk4");
  mac.faults.push("ENXIO");
  await expect(device.read(0, new Uint8Array(4096))).rejects.toMatchObject({ code: "device-gone" });
});

test("a usb: target names the raw device to use", async () => {
  await expect(open(new FakeMac(), "usb:05e3:0749")).rejects.toThrow(/raw device: \/dev\/disk4 \(/);
});

test("the list leaves the start-up disk out, and shows a reader only when it is empty", async () => {
  const mac = new FakeMac();
  const bus = { devices: async () => [new SimulatedReader([{}])] };
  const verdicts = async () =>
    (await listDrives(mac.platform, bus)).drives.map((drive) => drive.notOffered?.code);
  expect(await verdicts()).toEqual(["system-disk", undefined]);
  mac.listed = [];
  expect(await verdicts()).toEqual(["no-card"]);
});

test("a drive can be named when drivelist did not build", async () => {
  const mac = Object.assign(new FakeMac(), { listed: new Error("no bindings") });
  expect((await mac.platform.listDisks()).warnings).toHaveLength(1);
  expect(await open(mac, "/dev/disk4")).toMatchObject({ kind: "raw" });
});
