import { fdatasync, fstatSync, read, readSync, write } from "node:fs";
import { CardError } from "../src/base/card-error.js";
import { SMALLEST_SECTOR } from "../src/base/sectors.js";
import type { BlockDevice } from "../src/device/block-device.js";
import type { Cleanup } from "./cleanups.js";
import { codeOf, reasonOf } from "./target-errors.js";
import { requireOpenForWriting, requireWholeSectors } from "./transfer-checks.js";

/** A read that takes longer than this came from a disk, and not from the system's cache. */
const SLOW_READ_MS = 5;
/** Reads from the cache block, so they pause this often, to let progress and Ctrl-C through. */
const LONGEST_BLOCK_MS = 20;

type Callback = (error: Error | null, count?: number) => void;

/** An open image file. It uses a bare descriptor, as `node:fs/promises` is slow to load. */
export class ImageDevice implements BlockDevice {
  readonly sectorSize = SMALLEST_SECTOR;
  readonly sectorCount: number;
  private readonly fileBytes: number;
  private readonly underWay = new Set<Promise<void>>();
  private closed = false;
  private isSlow = false;
  private lastPause = Date.now();

  constructor(
    private readonly name: string,
    private readonly file: number,
    private readonly writable: boolean,
    private readonly release: Cleanup,
  ) {
    this.fileBytes = fstatSync(file).size;
    // Trailing bytes are left out, but a tiny file gets a sector, so that it can be recognised.
    this.sectorCount = Math.max(1, Math.floor(this.fileBytes / SMALLEST_SECTOR));
  }

  async read(sector: number, into: Uint8Array): Promise<void> {
    requireWholeSectors(this, sector, into);
    const length = Math.min(into.length, this.fileBytes);
    into.fill(0, length);
    await this.perform(`read sector ${sector} of`, async () => {
      for (let done = 0; done < length; ) {
        const count = await this.readSome(
          into.subarray(done, length),
          sector * SMALLEST_SECTOR + done,
        );
        if (count === 0) throw new Error("the file has become shorter");
        done += count;
      }
    });
  }

  async write(sector: number, data: Uint8Array): Promise<void> {
    requireOpenForWriting(this.name, this.writable);
    requireWholeSectors(this, sector, data);
    await this.perform(`write sector ${sector} of`, async () => {
      for (let done = 0; done < data.length; ) {
        const position = sector * SMALLEST_SECTOR + done;
        done += await called((back) =>
          write(this.file, data, done, data.length - done, position, back),
        );
      }
    });
  }

  async flush(): Promise<void> {
    if (!this.writable) return;
    await this.perform("finish writing", async () => {
      await called((back) => fdatasync(this.file, back));
    });
  }

  /** The descriptor's number is reused, so a late transfer would land in some other file. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.allSettled(this.underWay);
    await this.release();
  }

  /** Handing a read to another thread takes longer than a read from the cache. */
  private async readSome(into: Uint8Array, position: number): Promise<number> {
    if (Date.now() - this.lastPause >= LONGEST_BLOCK_MS) {
      await new Promise((resume) => setImmediate(resume));
      this.lastPause = Date.now();
    }
    const start = Date.now();
    const count = this.isSlow
      ? await called((back) => read(this.file, into, 0, into.length, position, back))
      : readSync(this.file, into, 0, into.length, position);
    this.isSlow = Date.now() - start > SLOW_READ_MS;
    return count;
  }

  private async perform(what: string, action: () => Promise<void>): Promise<void> {
    if (this.closed) throw new CardError("device-gone", `${this.name} has been closed.`);
    const work = action();
    this.underWay.add(work);
    try {
      await work;
    } catch (error) {
      const full = ["ENOSPC", "EDQUOT"].includes(codeOf(error));
      const remedy = full ? "Make room on the disk that holds it" : "Check the disk that holds it";
      const failure = `Could not ${what} ${this.name} (${reasonOf(error)}).`;
      throw new CardError("unreadable", `${failure} ${remedy}, and try again.`, { cause: error });
    } finally {
      this.underWay.delete(work);
    }
  }
}

function called(start: (back: Callback) => void): Promise<number> {
  return new Promise((settle, fail) => {
    start((error, count = 0) => (error ? fail(error) : settle(count)));
  });
}
