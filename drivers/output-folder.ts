import { type FileHandle, lchown, lutimes, mkdir, open, statfs, unlink } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { roundUp } from "../src/base/bytes.js";
import { CardError } from "../src/base/card-error.js";
import type { ErrorCode } from "../src/base/error-codes/table.js";
import { formatBytes } from "../src/base/wording.js";
import { sudoAccount } from "./accounts.js";
import { hostName, nameKey, plainName } from "./output-folder-names.js";
import { codeOf, reasonOf } from "./target-errors.js";

interface Times {
  readonly modified: Date | null;
  readonly accessed: Date | null;
}

/** macOS allows a path 1,024 bytes. A folder that would lie deeper than this goes to the top. */
const MAX_FOLDER_PATH_BYTES = 600;
const DISK_FULL = ["ENOSPC", "EDQUOT"];
const NAME_REFUSED = ["EINVAL", "EILSEQ", "ENAMETOOLONG"];

/** What the folders of one destination share. */
interface Shared {
  readonly path: string;
  readonly folders: { readonly path: string; readonly times: Times }[];
  top?: HostFolder;
}

/**
 * It writes only into folders that it has itself just made, and creates each file exclusively. So
 * it follows no link, replaces nothing, and cannot stray onto something mounted below the top.
 */
class HostFolder {
  /** For each name handed out, the last number that it was given. */
  private readonly attempts = new Map<string, number>();

  /** `relative` is empty for the top, and otherwise ends in a slash. */
  constructor(
    protected readonly shared: Shared,
    private readonly relative: string,
  ) {}

  async createFolder(name: string, times: Times): Promise<HostFolder> {
    const { shared } = this;
    const isTooDeep =
      Buffer.byteLength(this.relative) > MAX_FOLDER_PATH_BYTES - Buffer.byteLength(name);
    if (isTooDeep && shared.top && shared.top !== this) return shared.top.createFolder(name, times);
    const { relative, path } = await this.create(name, (path) => mkdir(path));
    await handOver(path);
    shared.folders.push({ path, times });
    return new HostFolder(shared, `${relative}/`);
  }

  async createFile(name: string, times: Times): Promise<HostFile> {
    const { relative, path, made } = await this.create(name, (path) => open(path, "wx"));
    await handOver(path);
    const forget = (): void => void this.attempts.delete(nameKey(basename(path)));
    return new HostFile(relative, path, made, times, forget);
  }

  private async create<Made>(
    cardName: string,
    make: (path: string) => Promise<Made>,
  ): Promise<{ relative: string; path: string; made: Made }> {
    const wanted = nameKey(hostName(cardName, 1, process.platform));
    for (let attempt = (this.attempts.get(wanted) ?? 0) + 1; ; attempt++) {
      const name = hostName(cardName, attempt, process.platform);
      if (attempt > 1 && this.attempts.has(nameKey(name))) continue;
      const relative = this.relative + name;
      const path = join(this.shared.path, relative);
      try {
        const made = await make(path);
        this.attempts.set(nameKey(name), 1).set(wanted, attempt);
        return { relative, path, made };
      } catch (error) {
        if (codeOf(error) === "EEXIST" || codeOf(error) === "EISDIR") continue;
        const hasPlainerName = plainName(cardName) !== cardName;
        if (!NAME_REFUSED.includes(codeOf(error)) || !hasPlainerName) throw writeError(path, error);
        return this.create(plainName(cardName), make);
      }
    }
  }
}

class HostFile {
  constructor(
    readonly path: string,
    private readonly hostPath: string,
    private readonly handle: FileHandle,
    private readonly times: Times,
    private readonly freeName: () => void,
  ) {}

  async write(bytes: Uint8Array): Promise<void> {
    try {
      await this.handle.writeFile(bytes);
    } catch (error) {
      throw writeError(this.hostPath, error);
    }
  }

  async close(): Promise<void> {
    try {
      // The card may be formatted as soon as the rescue says that it is done.
      await this.handle.datasync();
      await this.handle.close();
    } catch (error) {
      throw writeError(this.hostPath, error);
    }
    await setTimes(this.hostPath, this.times);
  }

  async discard(): Promise<void> {
    await this.handle.close().catch(() => {});
    await unlink(this.hostPath).then(this.freeName, () => {});
  }
}

/** A folder on this computer for a rescue to fill. It is made once there is known to be room. */
export class OutputFolder extends HostFolder {
  private isMade = false;

  constructor(path: string) {
    super({ path: resolve(path), folders: [] }, "");
    this.shared.top = this;
  }

  get path(): string {
    return this.shared.path;
  }

  async requireRoom(sizes: readonly number[]): Promise<void> {
    const disk = await diskUnder(this.path);
    const needed = sizes.reduce((sum, size) => sum + roundUp(size, disk?.blockBytes ?? 1), 0);
    if (disk && needed > disk.freeBytes) {
      throw new CardError(
        "no-room",
        `There is not enough room in ${this.path}: ${formatBytes(needed)} is needed, and ` +
          `${formatBytes(disk.freeBytes)} is free. Make room, or choose a folder on another disk.`,
      );
    }
    if (!this.isMade) await this.make();
  }

  /** Call when nothing more will be added: adding to a folder changes its time. */
  async close(): Promise<void> {
    for (const { path, times } of this.shared.folders) {
      await setTimes(path, times);
      await syncFolder(path);
    }
    await syncFolder(this.path);
  }

  private async make(): Promise<void> {
    try {
      const firstMade = await mkdir(this.path, { recursive: true });
      for (let path = this.path; firstMade && path.startsWith(firstMade); path = dirname(path)) {
        await handOver(path);
      }
    } catch (error) {
      throw writeError(this.path, error);
    }
    this.isMade = true;
  }
}

/** Null where the disk does not say, as some network drives do not. */
async function diskUnder(path: string): Promise<{ freeBytes: number; blockBytes: number } | null> {
  try {
    const { blocks, bavail, bsize } = await statfs(path);
    const largestLikelyBlock = 4096;
    return blocks > 0
      ? { freeBytes: bavail * bsize, blockBytes: Math.min(bsize, largestLikelyBlock) }
      : null;
  } catch (error) {
    return codeOf(error) === "ENOENT" && dirname(path) !== path ? diskUnder(dirname(path)) : null;
  }
}

/** Reading a card takes sudo, but the photos should belong to the person who ran it. */
async function handOver(path: string): Promise<void> {
  const account = sudoAccount();
  if (account) await lchown(path, account.uid, account.gid).catch(() => {});
}

/** A disk that keeps no times is no reason to lose the photo. */
async function setTimes(path: string, { modified, accessed }: Times): Promise<void> {
  if (modified) await lutimes(path, accessed ?? modified, modified).catch(() => {});
}

/** Makes a folder's new names durable, where the system can: Windows cannot. */
async function syncFolder(path: string): Promise<void> {
  const handle = await open(path, "r").catch(() => null);
  await handle?.sync().catch(() => {});
  await handle?.close();
}

function writeError(path: string, error: unknown): CardError {
  const code = codeOf(error);
  const failure = (errorCode: ErrorCode, message: string): CardError =>
    new CardError(errorCode, message, { cause: error });
  if (DISK_FULL.includes(code)) {
    return failure("no-room", `The disk filled up at ${path}. Choose a folder on a larger disk.`);
  }
  if (code === "EFBIG") {
    return failure(
      "not-saved",
      "It is too large for that disk. A FAT32 disk takes files up to 4 GB.",
    );
  }
  const reason = ["EEXIST", "ENOTDIR"].includes(code) ? "a file is in the way" : reasonOf(error);
  return failure("output-failed", `Could not write to ${path} (${reason}). Choose another folder.`);
}
