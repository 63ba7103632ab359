import { constants } from "node:fs";
import { linux } from "../../drivers/os/linux.js";
import { MemoryDevice } from "../support/memory-device.js";
import { SimulatedReader } from "../support/simulated-reader.js";
import { FakeSystem, failed, succeeded, systemError } from "./fake-system.js";

const CARD_BYTES = 4 * 2 ** 20;
const escaped = (text: string) => text.replaceAll(" ", "\\040");

/** sysfs, the mount table, device nodes and umount, as Linux 6.1 shows them. */
export class FakeLinux extends FakeSystem {
  readonly platform = linux(this);
  readonly mounts: { source: string; path: string; number: string; options: string }[] = [];
  /** Programs that fail, with their complaint. */
  readonly failing = new Map<string, string>();
  readonly readers = [];
  guardians = 0;
  readonly bus = {
    devices: async () => this.readers,
    guard: async () => {
      this.guardians++;
      return () => this.guardians--;
    },
  };
  private numbers = new Map<string, string>();
  private nextMinor = 300;

  constructor() {
    super();
    this.addFolder("/");
  }

  /** `attributes` are files of its sysfs folder. Returns the disk's contents. */
  addDisk(
    name: string,
    {
      place = "pci0/ata1",
      partitions = 0,
      card = new MemoryDevice(CARD_BYTES),
      ...attributes
    } = {},
  ) {
    const folder = `/sys/block/${name}`;
    this.links.set(folder, `/sys/devices/${place}/block/${name}`);
    this.addNode(name, folder, card);
    const all = { diskseq: 1, "queue/logical_block_size": card.sectorSize, ...attributes };
    for (const [file, text] of Object.entries(all)) this.texts.set(`${folder}/${file}`, `${text}`);
    for (let index = 1; index <= partitions; index++) {
      const part = `${name}${/\d$/.test(name) ? "p" : ""}${index}`;
      this.addNode(part, `${folder}/${part}`, card);
    }
    return card;
  }

  addUsbDisk(name: string, { port = 1, lun = 0, ...options } = {}) {
    const place = `pci0/usb2/2-${port}/2-${port}:1.1/host0/target0:0:0/0:0:0:${lun}`;
    const model = { "device/vendor": "Generic ", "device/model": "SD/MMC    " };
    return this.addDisk(name, { place, partitions: 1, removable: 1, ...model, ...options });
  }

  /** A device-mapper or RAID device made of others. */
  addLayer(name: string, ...parts: string[]) {
    const slaves = Object.fromEntries(parts.map((part) => [`slaves/${part}`, ""]));
    this.addDisk(name, { place: "virtual", ...slaves });
  }

  /** Records a volume's label as udev does. */
  label(name: string, encoded: string) {
    const record = `E:ID_FS_LABEL=plain\nE:ID_FS_LABEL_ENC=${encoded}\nE:ID_FS_TYPE=vfat`;
    this.texts.set(`/run/udev/data/b${this.numbers.get(`/dev/${name}`)}`, record);
  }

  removeDisk(name: string) {
    for (const table of [this.texts, this.links, this.facts, this.drives]) {
      for (const path of table.keys()) {
        if (path.startsWith(`/sys/block/${name}`) || path.startsWith(`/dev/${name}`)) {
          table.delete(path);
        }
      }
    }
  }

  /** A reader with a slot for each disk name, which the kernel's driver has taken on. */
  addReader(names: string[], { port = 1, serialNumber = "A1" } = {}) {
    const cards = names.map(() => new MemoryDevice(CARD_BYTES));
    const sysfs = `/sys/bus/usb/devices/2-${port}`;
    this.addFolder(sysfs);
    this.texts.set(`${sysfs}/bConfigurationValue`, "1");
    const attach = () => {
      this.links.set(`${sysfs}:1.1/driver`, "/sys/bus/usb/drivers/usb-storage");
      for (const [lun, name] of names.entries()) {
        this.addUsbDisk(name, { port, lun, card: cards[lun] });
      }
    };
    const slots = cards.map((card) => ({ card }));
    const reader = Object.assign(new SimulatedReader(slots, { serialNumber }), {
      bus: "002",
      address: port + 1,
      ports: [port],
      cards,
      detachKernelDriver: async () => {
        this.log.push("detach");
        if (!this.links.delete(`${sysfs}:1.1/driver`)) throw new Error("no driver (errno 61)");
        for (const name of names) this.removeDisk(name);
      },
      attachKernelDriver: async () => {
        if (reader.claimed) throw new Error("interface is busy (errno 16)");
        this.log.push("attach");
        attach();
      },
    });
    attach();
    this.readers.push(reader);
    return reader;
  }

  /** `number` is for file systems that show a made-up one. */
  mount(source: string, path: string, { number = this.numbers.get(source), options = "rw" } = {}) {
    this.addFolder(path);
    this.mounts.push({ source, path, number, options });
  }

  override readText(path: string) {
    if (path !== "/proc/self/mountinfo") return super.readText(path);
    const lines = this.mounts.map(
      ({ source, path, number, options }, id) =>
        `${id} 1 ${number} / ${escaped(path)} rw shared:1 - vfat ${escaped(source)} ${options}`,
    );
    return lines.join("\n");
  }

  async run(program: string, args: string[]) {
    this.log.push(`${program} ${args.at(-1)}`);
    if (this.failing.has(program)) return failed(this.failing.get(program));
    const field = program === "umount" ? "path" : "source";
    this.mounts.splice(
      this.mounts.findLastIndex((mount) => mount[field] === args.at(-1)),
      1,
    );
    return succeeded();
  }

  protected override checkOpen(path: string, flags: number) {
    if (!(flags & constants.O_EXCL)) return;
    const exclusive = [...this.handles].filter((handle) => handle.flags & constants.O_EXCL);
    const users = [
      ...this.mounts.map(({ source }) => source),
      ...exclusive.map(({ path }) => path),
    ];
    if (users.some((used) => used.startsWith(path) || path.startsWith(used))) {
      throw systemError("EBUSY");
    }
  }

  private addNode(name: string, folder: string, card: MemoryDevice) {
    // Past 255, a minor number is split in two within the device number.
    const minor = this.nextMinor++;
    const rdev = (minor & 0xff) | (259 << 8) | ((minor & ~0xff) << 12);
    this.numbers.set(`/dev/${name}`, `259:${minor}`);
    this.texts.set(`${folder}/dev`, `259:${minor}`);
    this.texts.set(`${folder}/size`, `${card.bytes / 512}`);
    this.facts.set(`/dev/${name}`, { kind: "block", rdev });
    this.drives.set(`/dev/${name}`, card);
  }
}
