import { crc32 as zlibCrc32 } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { MIB } from "../../src/base/bytes.js";
import { crc32 } from "../../src/base/crc32.js";
import { bearsOut } from "../../src/device/read-log.js";
import { ReadLoggingDevice } from "../../src/device/read-logging-device.js";
import { MemoryDevice } from "../support/memory-device.js";

test("the CRC-32 is zlib's, at any alignment and in any two parts", () => {
  const bytes = fc.uint8Array({ maxLength: 100, size: "max" });
  const property = fc.property(bytes, fc.nat(100), (data, split) => {
    expect(crc32(data.subarray(split), crc32(data.subarray(0, split)))).toBe(zlibCrc32(data));
  });
  fc.assert(property, { seed: 1 });
});

describe("a read log", () => {
  async function logged(...reads) {
    const medium = new MemoryDevice(8 * MIB);
    const device = new ReadLoggingDevice(medium);
    const read = ([sector, count]) => device.read(sector, new Uint8Array(count * 512));
    await device.record(() => Promise.all(reads.map(read)));
    return { medium, device, read, readLog: device.readLog };
  }
  const extents = (sightings) => sightings.map(({ sector, count }) => [sector, count]);

  test("joins overlapping reads, and splits long ones", async () => {
    const { readLog } = await logged([100, 3000], [0, 1], [60, 50]);
    expect(extents(readLog.sightings())).toEqual([
      [0, 1],
      [60, 2048],
      [2108, 992],
    ]);
    expect(readLog.contradicted).toBe(false);
  });

  test("notices one bit in any sector that it saw, and nothing else", async () => {
    const { medium, readLog } = await logged([60, 10]);
    const sightings = readLog.sightings((sector) => sector !== 65);
    for (let sector = 58; sector < 72; sector++) {
      const changed = medium.clone();
      changed.poke(sector * 512 + 511, [0x80]);
      const seen = sector >= 60 && sector < 70 && sector !== 65;
      expect(await bearsOut(changed, sightings)).toBe(!seen);
    }
  });

  test("is not borne out by a smaller device", async () => {
    const { medium, readLog } = await logged([4000, 1]);
    expect(await bearsOut(medium.clone({ bytes: MIB }), readLog.sightings())).toBe(false);
  });

  test("notices a sector that reads differently the second time", async () => {
    const { medium, device, read, readLog } = await logged([5, 1]);
    medium.poke(5 * 512, [1]);
    await device.record(() => read([0, 10]));
    expect(readLog.contradicted).toBe(true);
  });

  test("sees nothing outside a recording, and lets nothing write", async () => {
    const { device, read, readLog } = await logged();
    await read([0, 10]);
    expect(readLog.sightings()).toEqual([]);
    await expect(device.write()).rejects.toThrow(/tried to write/);
  });
});
