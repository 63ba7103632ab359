import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { GIB, MIB } from "../../src/base/bytes.js";
import { CountingDevice } from "../../src/device/counting-device.js";
import { Overlay } from "../../src/device/overlay.js";
import { bytesWrittenBy } from "../../src/device/phase.js";
import { Region } from "../../src/device/region.js";
import { MemoryDevice } from "../support/memory-device.js";

const filled = (value, sectors = 1, size = 512) => new Uint8Array(sectors * size).fill(value);
const outline = (overlay) =>
  overlay.phases.map(({ purpose, writes }) => [
    purpose,
    ...writes.map(({ sector, before, after }) => [sector, before[0], after[0], after.length / 512]),
  ]);

describe("an overlay", () => {
  test("keeps each phase's old and new bytes, and leaves its base alone", async () => {
    const base = new CountingDevice(new MemoryDevice(MIB));
    const overlay = new Overlay(base);
    overlay.beginPhase("mark dirty");
    await overlay.write(0, filled(1));
    overlay.beginPhase("mend");
    await overlay.write(9, filled(7));
    await overlay.write(4, filled(5, 2));
    await overlay.write(9, filled(8));
    overlay.beginPhase("mark clean");
    await overlay.write(0, filled(0));
    expect(outline(overlay)).toEqual([
      ["mark dirty", [0, 0, 1, 1]],
      ["mend", [4, 0, 5, 2], [9, 0, 8, 1]],
      ["mark clean", [0, 1, 0, 1]],
    ]);
    expect(base.io.bytesWritten).toBe(0);
  });

  test("drops writes that change nothing, and phases left empty", async () => {
    const overlay = new Overlay(new MemoryDevice(MIB));
    overlay.beginPhase("same bytes");
    await overlay.write(0, filled(0, 4));
    overlay.beginPhase("there and back");
    await overlay.write(1, filled(3));
    expect(overlay.phases).toHaveLength(1);
    await overlay.write(1, filled(0));
    overlay.beginPhase("nothing");
    expect(overlay.phases).toEqual([]);
  });

  test("passes a large read to its base once, with the caller's buffer", async () => {
    const base = new MemoryDevice(4 * MIB);
    const overlay = new Overlay(base);
    await overlay.write(100, filled(9));
    const buffers = [];
    base.read = async (_sector, into) => void buffers.push(into.fill(2));
    const into = new Uint8Array(2 * MIB);
    await overlay.read(0, into);
    expect(buffers).toHaveLength(1);
    expect(buffers[0]).toBe(into);
    expect([into[51199], into[51200], into[51711], into[51712]]).toEqual([2, 9, 9, 2]);
  });

  test("refuses a write that is not whole sectors inside the device", async () => {
    const overlay = new Overlay(new MemoryDevice(MIB));
    await expect(overlay.write(0, new Uint8Array(100))).rejects.toThrow(RangeError);
    await expect(overlay.write(2047, filled(1, 2))).rejects.toThrow(RangeError);
    await expect(overlay.write(-1, filled(1))).rejects.toThrow(RangeError);
  });

  test.for([512, 4096])("behaves as a device does, with %i-byte sectors", async (size) => {
    const step = fc.record({
      newPhase: fc.boolean(),
      sector: fc.nat(150),
      count: fc.integer({ min: 1, max: 100 }),
      value: fc.nat(2),
    });
    const property = fc.asyncProperty(fc.array(step, { maxLength: 25 }), async (steps) => {
      const base = new MemoryDevice(256 * size, size);
      base.poke(40 * size, filled(1, 60, size));
      const [model, replayed] = [base.clone(), base.clone()];
      const overlay = new Overlay(base);
      for (const { newPhase, sector, count, value } of steps) {
        if (newPhase) overlay.beginPhase("next");
        for (const device of [overlay, model]) {
          await device.write(sector, filled(value, count, size));
        }
      }
      const seen = await new Region(overlay).read(0, base.bytes);
      expect(MemoryDevice.fromBytes(seen, size).equals(model)).toBe(true);
      for (const { sector, before, after } of overlay.phases.flatMap(({ writes }) => writes)) {
        expect(Buffer.compare(replayed.peek(sector * size, before.length), before)).toBe(0);
        for (let at = 0; at < after.length; at += size) expect(after[at]).not.toBe(before[at]);
        await replayed.write(sector, after);
      }
      expect(replayed.equals(model)).toBe(true);
    });
    await fc.assert(property, { numRuns: 25, seed: 1 });
  });

  test("holds a whole 32 MiB table past 2 TiB, in large writes", async () => {
    const overlay = new Overlay(new MemoryDevice(4096 * GIB));
    const first = 2 ** 32 + 32;
    const chunk = filled(1, 8192);
    for (let at = 0; at < 8; at++) await overlay.write(first + at * 8192, chunk);
    const [{ writes }] = overlay.phases;
    expect(bytesWrittenBy(overlay.phases)).toBe(32 * MIB);
    expect([writes.length, writes[0].sector]).toEqual([128, first]);
  });

  test("reads its base only for the first of 20,000 small writes to each sector", async () => {
    const base = new CountingDevice(new MemoryDevice(GIB));
    const overlay = new Overlay(base);
    const region = new Region(overlay);
    for (let at = 20_000; at > 0; at--) await region.write(at * 128 - 1, Uint8Array.of(1));
    expect(bytesWrittenBy(overlay.phases)).toBe(5_000 * 512);
    expect(base.io.reads).toBeLessThanOrEqual(2 * 5_000);
  });
});
