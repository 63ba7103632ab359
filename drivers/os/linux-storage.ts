import { posix } from "node:path";
import { isWithin, nearestRealPath } from "./folders.js";
import type { SystemCalls } from "./system-calls.js";

/** A disk or a partition, as sysfs shows it. */
export interface BlockNode {
  /** The kernel's name, such as sda1. */
  readonly name: string;
  readonly path: string;
  readonly sysfs: string;
  /** Major and minor, such as 8:1. */
  readonly number: string;
  /** Absent on a whole disk. */
  readonly disk?: BlockNode;
}

export interface Mount {
  readonly path: string;
  /** The folder of the volume that shows at `path`. */
  readonly root: string;
  readonly source: string;
  readonly options: string;
  readonly node: BlockNode | undefined;
}

const SYSTEM_FOLDERS = new Set([
  ...["/", "/usr", "/var", "/home", "/nix", "/nix/store", "/sysroot"],
  ...["/boot", "/boot/efi", "/boot/firmware", "/efi"],
  // Where live systems keep the stick that they started from.
  ...["/cdrom", "/isodevice", "/run/live/medium", "/lib/live/mount/medium"],
  ...["/run/initramfs/live", "/run/archiso/bootmnt"],
  // A container sees its host's disk only through this.
  "/etc/hosts",
]);

export function diskOf(node: BlockNode): BlockNode {
  return node.disk ?? node;
}

/** What is stored on what, at one moment: disks, partitions, LVM, LUKS, RAID, loops and mounts. */
export class LinuxStorage {
  readonly nodes: readonly BlockNode[];
  readonly mounts: readonly Mount[];

  constructor(private readonly calls: SystemCalls) {
    this.nodes = calls.listFolder("/sys/block").flatMap((name) => this.readDisk(name));
    const lines = calls.readText("/proc/self/mountinfo").split("\n");
    this.mounts = lines.filter(Boolean).map((line) => this.readMount(line));
  }

  /** By device number, so that any link to a device node, or copy of one, is recognised. */
  nodeAt(path: string): BlockNode | undefined {
    const facts = path.startsWith("/") ? this.calls.stat(path) : undefined;
    if (facts?.kind !== "block") return undefined;
    return this.nodes.find((node) => node.number === deviceNumber(facts.rdev));
  }

  backingFile(node: BlockNode): string {
    return this.calls.readText(`${node.sysfs}/loop/backing_file`);
  }

  /** The mounts that writing to any of `nodes` would change under the kernel's feet. */
  mountsOn(nodes: readonly BlockNode[]): Mount[] {
    return this.mounts.filter((mount) =>
      this.volumesOf(mount).some((volume) =>
        nodes.some((node) => node.disk === volume || this.layersOf(volume).includes(node)),
      ),
    );
  }

  isOnSystemDisk(node: BlockNode): boolean {
    const system = this.mounts.filter((mount) => SYSTEM_FOLDERS.has(mount.path));
    const swaps = this.calls.readText("/proc/swaps").split("\n");
    const disks = [
      ...system.flatMap((mount) => this.layersUnder(mount)),
      ...swaps.flatMap((line) => this.layersOf(this.nodeAt(unescapeOctal(line.split(/\s/)[0])))),
    ];
    return this.layersOf(node).some((layer) => disks.includes(layer));
  }

  mountHolding(path: string): Mount | undefined {
    const real = nearestRealPath(this.calls, posix, path);
    const around = this.mounts.filter((mount) => isWithin(posix, real, mount.path));
    return around.sort((a, b) => a.path.length - b.path.length).at(-1);
  }

  /** Every device that a mount's files end up on, also by way of overlays and image files. */
  layersUnder(mount: Mount | undefined, seen = new Set<Mount>()): BlockNode[] {
    if (!mount || seen.has(mount)) return [];
    seen.add(mount);
    const layers = this.volumesOf(mount).flatMap((volume) => this.layersOf(volume));
    const files = layers.map((layer) => this.backingFile(layer)).filter(Boolean);
    const overlaid = [...mount.options.matchAll(/(?:lower|upper)dir\+?=([^,]+)/g)];
    files.push(...overlaid.flatMap(([, folders]) => folders.split(":").map(unescapeOctal)));
    return [...layers, ...files.flatMap((file) => this.layersUnder(this.mountHolding(file), seen))];
  }

  /** A device and all the devices that it is made of. */
  private layersOf(node: BlockNode | undefined): BlockNode[] {
    if (!node) return [];
    const parts = this.named(this.calls.listFolder(`${node.sysfs}/slaves`));
    const below = [node.disk, this.nodeAt(this.backingFile(node)), ...parts];
    return [node, ...below.flatMap((layer) => this.layersOf(layer))];
  }

  /** A btrfs volume can span devices, of which the mount table names only one. */
  private volumesOf({ node }: Mount): BlockNode[] {
    if (!node) return [];
    const pools = this.calls.listFolder("/sys/fs/btrfs");
    const members = pools.map((pool) => this.calls.listFolder(`/sys/fs/btrfs/${pool}/devices`));
    return this.named(members.find((names) => names.includes(node.name)) ?? [node.name]);
  }

  private named(names: readonly string[]): BlockNode[] {
    return this.nodes.filter((node) => names.includes(node.name));
  }

  private readDisk(name: string): BlockNode[] {
    const disk = this.readNode(name, `/sys/block/${name}`);
    const parts = this.calls.listFolder(disk.sysfs).filter((entry) => entry.startsWith(name));
    return [disk, ...parts.map((part) => this.readNode(part, `${disk.sysfs}/${part}`, disk))];
  }

  private readNode(name: string, sysfs: string, disk?: BlockNode): BlockNode {
    return { name, path: `/dev/${name}`, sysfs, number: this.calls.readText(`${sysfs}/dev`), disk };
  }

  private readMount(line: string): Mount {
    const [place, volume = ""] = line.split(" - ");
    const [, , number, root, path] = place.split(" ").map(unescapeOctal);
    const [, escapedSource = "", options = ""] = volume.split(" ");
    const source = unescapeOctal(escapedSource);
    // btrfs and FUSE mounts carry a made-up number, and then the source names the device.
    const node = this.nodes.find((known) => known.number === number) ?? this.nodeAt(source);
    return { path, root, source, options, node };
  }
}

/** Linux packs 12 bits of major between the minor's low 8 bits and its high 12. */
function deviceNumber(rdev: number): string {
  return `${(rdev >>> 8) & 0xfff}:${(rdev & 0xff) | ((rdev >>> 12) & 0xfff00)}`;
}

function unescapeOctal(text: string): string {
  return text.replace(/\\([0-7]{3})/g, (_, octal) =>
    String.fromCharCode(Number.parseInt(octal, 8)),
  );
}
