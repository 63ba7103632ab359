import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { BlockDevice } from "../../src/device/block-device.js";

const REQUEST_MILLISECONDS = 1;
const TIMER_SLACK_MILLISECONDS = 0.5;

/** A card reader that serves one request at a time, while the computer is free to work. */
export class SlowReader implements BlockDevice {
  readonly sectorSize = 512;
  readonly sectorCount: number;
  /** How long it has spent serving requests, in milliseconds. */
  busyTime = 0;
  private readonly file: number;
  private busyUntil = 0;

  constructor(
    path: string,
    private readonly bytesPerMillisecond: number,
  ) {
    this.file = openSync(path, "r");
    this.sectorCount = Math.floor(fstatSync(this.file).size / this.sectorSize);
  }

  async read(sector: number, into: Uint8Array): Promise<void> {
    const duration = REQUEST_MILLISECONDS + into.length / this.bytesPerMillisecond;
    const done = Math.max(this.busyUntil, performance.now()) + duration;
    this.busyUntil = done;
    this.busyTime += duration;
    readSync(this.file, into, 0, into.length, sector * this.sectorSize);
    // A timer may be a millisecond late, and polling takes a core from the job, so each does a part.
    const sleepable = Math.floor(done - performance.now() - TIMER_SLACK_MILLISECONDS);
    if (sleepable > 0) await sleep(sleepable);
    while (performance.now() < done) await nextTurn();
  }

  async write(): Promise<void> {
    throw new Error("The benchmark's cards are never written to.");
  }

  async flush(): Promise<void> {}

  async close(): Promise<void> {
    closeSync(this.file);
  }
}
