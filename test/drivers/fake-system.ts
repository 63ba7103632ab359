import { constants } from "node:fs";

export function systemError(code: string) {
  return Object.assign(new Error(`${code}: from the fake system`), { code });
}

export const succeeded = (output = "") => ({ ok: true, output, complaint: "" });
export const failed = (complaint: string) => ({ ok: false, output: "", complaint });

/** The parts of `SystemCalls` that are alike on every system. A subclass plays one system. */
export class FakeSystem {
  /** What was done, in order. */
  readonly log: string[] = [];
  /** MemoryDevices, by the path that opens them. */
  readonly drives = new Map();
  /** The code with which opening a path fails. */
  readonly refusals = new Map<string, string>();
  readonly facts = new Map();
  readonly links = new Map<string, string>();
  readonly texts = new Map<string, string>();
  readonly locks = new Set<string>();
  readonly handles = new Set<{ path: string; flags: number }>();
  /** Codes with which the next transfers fail. "short" moves no bytes and reports no error. */
  readonly faults: string[] = [];
  /** drivelist's rows, or the error of loading it. */
  listed: object[] | Error = [];

  addFolder(path: string) {
    this.facts.set(path, { kind: "folder" });
  }

  stat(path: string) {
    return this.facts.get(this.links.get(path) ?? path);
  }

  realPath(path: string) {
    return this.links.get(path) ?? (this.facts.has(path) ? path : undefined);
  }

  readText(path: string) {
    return this.texts.get(path) ?? "";
  }

  readBytes(path: string) {
    return Buffer.from(this.readText(path), "latin1");
  }

  listFolder(folder: string) {
    const paths = [...this.texts.keys(), ...this.links.keys()];
    const inside = paths.filter((path) => path.startsWith(`${folder}/`));
    return [...new Set(inside.map((path) => path.slice(folder.length + 1).split("/")[0]))];
  }

  async lock(name: string) {
    if (this.locks.has(name)) return undefined;
    this.locks.add(name);
    return async () => void this.locks.delete(name);
  }

  async drivelist() {
    this.log.push("drivelist");
    if (this.listed instanceof Error) throw this.listed;
    return this.listed;
  }

  /** Throws what the system would for an open with these flags. */
  protected checkOpen(_path: string, _flags: number) {}

  protected checkWrite(_path: string) {}

  async open(path: string, flags: number) {
    if (this.refusals.has(path)) throw systemError(this.refusals.get(path));
    const card = this.drives.get(path);
    if (!card) throw systemError("ENOENT");
    this.checkOpen(path, flags);
    const entry = { path, flags };
    this.handles.add(entry);

    const moves = (what: string, bytes: Uint8Array, length: number, position: number) => {
      this.log.push(what);
      const offsets = [bytes.byteOffset, length, position];
      if (offsets.some((offset) => offset % card.sectorSize !== 0)) throw systemError("EINVAL");
      const fault = this.faults.shift();
      if (fault && fault !== "short") throw systemError(fault);
      return !fault;
    };
    return {
      fd: 7,
      read: async (into, at, length, position) => {
        if (!moves("read", into, length, position)) return { bytesRead: 0 };
        into.set(card.peek(position, length), at);
        return { bytesRead: length };
      },
      write: async (data, at, length, position) => {
        if (!(flags & constants.O_RDWR)) throw systemError("EBADF");
        this.checkWrite(path);
        if (!moves("write", data, length, position)) return { bytesWritten: 0 };
        card.poke(position, data.subarray(at, at + length));
        return { bytesWritten: length };
      },
      sync: async () => void moves("sync", new Uint8Array(0), 0, 0),
      close: async () => void this.handles.delete(entry),
    };
  }
}

/** A row as drivelist gives it. */
export function listedDisk(device: string, fields = {}) {
  const flags = { isUSB: true, isRemovable: true, isReadOnly: false, isVirtual: false };
  return {
    device,
    raw: device,
    description: "Reader",
    size: 1e6,
    mountpoints: [],
    ...flags,
    ...fields,
  };
}
