import { closeSync, fstatSync, ftruncateSync, openSync, readSync, writeSync } from "node:fs";
import { CardError } from "../../src/base/card-error.js";
import type { BlockDevice } from "../../src/device/block-device.js";

const PAGE = 16 * 1024;
const ZEROS = new Uint8Array(PAGE);
const same = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0;

/** A sparse device in memory. A clone shares its pages until one of the two writes to them. */
export class MemoryDevice implements BlockDevice {
  readonly sectorCount: number;
  private pages = new Map<number, Uint8Array>();
  private unshared = new Set<number>();

  constructor(
    readonly bytes: number,
    readonly sectorSize = 512,
  ) {
    this.sectorCount = Math.floor(bytes / sectorSize);
  }

  static fromBytes(content: Uint8Array, sectorSize = 512) {
    const device = new MemoryDevice(content.length, sectorSize);
    device.poke(0, content);
    return device;
  }

  /** Reads the whole file, holes too: for images up to a gigabyte or so. */
  static load(path: string, sectorSize = 512) {
    const file = openSync(path, "r");
    const device = new MemoryDevice(fstatSync(file).size, sectorSize);
    const chunk = new Uint8Array(64 * PAGE);
    for (let at = 0; at < device.bytes; at += chunk.length) {
      device.poke(at, chunk.subarray(0, readSync(file, chunk, 0, chunk.length, at)));
    }
    closeSync(file);
    return device;
  }

  /** Writes a sparse image file. */
  save(path: string) {
    const file = openSync(path, "w");
    for (const [index, page] of this.pages) writeSync(file, page, 0, PAGE, index * PAGE);
    ftruncateSync(file, this.bytes);
    closeSync(file);
    return path;
  }

  /** The copy may be cut short, padded, or given another sector size. */
  clone({ bytes = this.bytes, sectorSize = this.sectorSize } = {}) {
    const copy = new MemoryDevice(bytes, sectorSize);
    copy.pages = new Map(this.pages);
    this.unshared.clear();
    return copy;
  }

  equals(other: MemoryDevice) {
    return this.bytes === other.bytes && this.differingSectors(other).length === 0;
  }

  differingSectors(other: MemoryDevice) {
    const sectors: number[] = [];
    for (const index of new Set([...this.pages.keys(), ...other.pages.keys()])) {
      const ours = this.pages.get(index) ?? ZEROS;
      const theirs = other.pages.get(index) ?? ZEROS;
      if (ours === theirs || same(ours, theirs)) continue;
      for (let at = 0; at < PAGE; at += this.sectorSize) {
        const end = at + this.sectorSize;
        if (same(ours.subarray(at, end), theirs.subarray(at, end))) continue;
        sectors.push((index * PAGE + at) / this.sectorSize);
      }
    }
    return sectors.sort((a, b) => a - b);
  }

  /** A copy of the bytes at any offset. */
  peek(offset: number, length: number) {
    const bytes = new Uint8Array(length);
    this.copyOut(offset, bytes);
    return bytes;
  }

  /** Sets the bytes at any offset. */
  poke(offset: number, content: ArrayLike<number>) {
    const data = content instanceof Uint8Array ? content : Uint8Array.from(content);
    this.eachPage(offset, data, (index, at, part) => {
      const page = this.pages.get(index);
      if (!page && same(part, ZEROS.subarray(0, part.length))) return;
      if (!this.unshared.has(index)) this.pages.set(index, (page ?? ZEROS).slice());
      this.unshared.add(index);
      this.pages.get(index).set(part, at);
    });
  }

  async read(sector: number, into: Uint8Array) {
    this.copyOut(this.offsetOf(sector, into), into);
  }

  async write(sector: number, data: Uint8Array) {
    this.poke(this.offsetOf(sector, data), data);
  }

  async flush() {}

  async close() {}

  private copyOut(offset: number, into: Uint8Array) {
    this.eachPage(offset, into, (index, at, part) => {
      const page = this.pages.get(index);
      if (page) part.set(page.subarray(at, at + part.length));
      else part.fill(0);
    });
  }

  private eachPage(offset: number, bytes: Uint8Array, visit) {
    for (let done = 0; done < bytes.length; ) {
      const at = (offset + done) % PAGE;
      const part = bytes.subarray(done, done + PAGE - at);
      visit(Math.floor((offset + done) / PAGE), at, part);
      done += part.length;
    }
  }

  private offsetOf(sector: number, bytes: Uint8Array) {
    const count = bytes.length / this.sectorSize;
    if (!Number.isInteger(sector) || !Number.isInteger(count)) {
      throw new RangeError(`${bytes.length} bytes at sector ${sector} are not whole sectors`);
    }
    if (sector < 0 || sector + count > this.sectorCount) {
      throw new CardError("out-of-bounds", `Sector ${sector + count - 1} is past the end.`);
    }
    return sector * this.sectorSize;
  }
}
