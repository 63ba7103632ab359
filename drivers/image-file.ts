import { type BigIntStats, constants, readSync, realpathSync, statSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import type { BlockDevice } from "../src/block/block-device.js";
import { KIB } from "../src/block/bytes.js";
import { CardError } from "../src/block/card-error.js";
import { type Cleanup, withCleanups } from "./cleanups.js";
import type { Platform } from "./os/platform.js";
import type { Target } from "./target.js";
import {
  busyError,
  codeOf,
  noPermissionError,
  notFoundError,
  reasonOf,
  SEE_LIST,
} from "./target-errors.js";
import { requireOpenForWriting, requireWholeSectors } from "./transfer-checks.js";

const SECTOR_SIZE = 512;

/** Up to this size, handing a read to another thread takes longer than the read. */
const SMALL_READ_BYTES = 128 * KIB;
/** Small reads block, so one is handed over this often, to let progress and Ctrl-C through. */
const LONGEST_BLOCK_MS = 20;

export function locateImage(path: string, platform: Platform): Target {
  const name = findImage(path);
  const image = platform.describeImage(name);
  return {
    kind: "image",
    name,
    mountpoints: image.mountpoints,
    unmount: image.unmount,
    holds: image.holds,
    requireWritable: image.requireWritable,
    open: (write) =>
      withCleanups(async (defer, cleanUp) => {
        if (write) defer(await image.lock());
        // Non-blocking, in case a FIFO has taken the file's place.
        const flags = write ? constants.O_RDWR | image.lockFlags : constants.O_RDONLY;
        const file = await open(name, flags | constants.O_NONBLOCK).catch((error: unknown) => {
          throw explainOpenFailure(name, error);
        });
        defer(() => file.close());
        return new ImageDevice(name, file, (await file.stat()).size, write, cleanUp);
      }),
  };
}

function findImage(path: string): string {
  let problem: string | undefined;
  try {
    problem = whyNoImage(statSync(path, { bigint: true }));
    if (problem === undefined) return realpathSync.native(path);
  } catch (error) {
    throw explainOpenFailure(path, error);
  }
  throw new CardError("not-a-card", `${path} ${problem}`);
}

function whyNoImage(stats: BigIntStats): string | undefined {
  if (stats.isDirectory()) {
    return `is a folder, and no card is mounted there. Name the card or an image file. ${SEE_LIST}`;
  }
  if (stats.isFIFO()) {
    return "is a pipe (FIFO), which can only be read in order. Save the image to a file first.";
  }
  if (!stats.isFile()) return `is neither a drive nor an image file. ${SEE_LIST}`;
  if (stats.size === 0n) return "is an empty file. Copy the card to it again, or name the card.";
  return undefined;
}

function explainOpenFailure(name: string, error: unknown): CardError {
  switch (codeOf(error)) {
    case "ENOENT":
    case "ENOTDIR":
      return notFoundError(name);
    case "EACCES":
    case "EPERM":
      return noPermissionError(name, "with sudo, or change the file's permissions");
    case "EAGAIN":
    case "EBUSY":
      return busyError(name);
    case "EROFS":
      return new CardError(
        "write-protected",
        `${name} is on a read-only disk. Copy it somewhere else, and repair the copy.`,
      );
    default:
      return new CardError(
        "not-a-card",
        `Could not open ${name} (${reasonOf(error)}). ${SEE_LIST}`,
      );
  }
}

class ImageDevice implements BlockDevice {
  readonly sectorSize = SECTOR_SIZE;
  readonly sectorCount: number;
  private lastYield = Date.now();

  constructor(
    private readonly name: string,
    private readonly file: FileHandle,
    private readonly fileBytes: number,
    private readonly writable: boolean,
    readonly close: Cleanup,
  ) {
    // Trailing bytes are left out, but a tiny file gets a sector, so that it can be recognised.
    this.sectorCount = Math.max(1, Math.floor(fileBytes / SECTOR_SIZE));
  }

  async read(sector: number, into: Uint8Array): Promise<void> {
    requireWholeSectors(this, sector, into);
    const length = Math.min(into.length, this.fileBytes);
    into.fill(0, length);
    try {
      for (let done = 0; done < length; ) {
        const count = await this.readSome(into, done, length - done, sector * SECTOR_SIZE + done);
        if (count === 0) throw new Error("the file has become shorter");
        done += count;
      }
    } catch (error) {
      throw this.failure(`read sector ${sector} of`, error);
    }
  }

  async write(sector: number, data: Uint8Array): Promise<void> {
    requireOpenForWriting(this.name, this.writable);
    requireWholeSectors(this, sector, data);
    try {
      for (let done = 0; done < data.length; ) {
        const position = sector * SECTOR_SIZE + done;
        done += (await this.file.write(data, done, data.length - done, position)).bytesWritten;
      }
    } catch (error) {
      throw this.failure(`write sector ${sector} of`, error);
    }
  }

  async flush(): Promise<void> {
    if (!this.writable) return;
    await this.file.datasync().catch((error: unknown) => {
      throw this.failure("finish writing", error);
    });
  }

  private async readSome(
    into: Uint8Array,
    at: number,
    length: number,
    position: number,
  ): Promise<number> {
    if (length <= SMALL_READ_BYTES && Date.now() - this.lastYield < LONGEST_BLOCK_MS) {
      return readSync(this.file.fd, into, at, length, position);
    }
    const { bytesRead } = await this.file.read(into, at, length, position);
    this.lastYield = Date.now();
    return bytesRead;
  }

  private failure(what: string, error: unknown): CardError {
    const full = ["ENOSPC", "EDQUOT"].includes(codeOf(error));
    const remedy = full ? "Make room on the disk that holds it" : "Check the disk that holds it";
    return new CardError(
      "unreadable",
      `Could not ${what} ${this.name} (${reasonOf(error)}). ${remedy}, and try again.`,
      { cause: error },
    );
  }
}
