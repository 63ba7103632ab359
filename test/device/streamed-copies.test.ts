import fc from "fast-check";
import { expect, test } from "vitest";
import { MIB, sameBytes } from "../../src/base/bytes.js";
import { CountingDevice } from "../../src/device/counting-device.js";
import { Overlay } from "../../src/device/overlay.js";
import { bytesOf, isStreamed, lengthOf } from "../../src/device/phase.js";
import { MemoryDevice } from "../support/memory-device.js";

const SECTOR = 512;
const HALF = 1024;
const original = new Uint8Array(2 * HALF * SECTOR).map((_, at) => (at >>> 9) % 251);

test("a copy is planned without reading it", async () => {
  const base = new CountingDevice(new MemoryDevice(64 * MIB));
  const overlay = new Overlay(base);
  await overlay.copy(0, 65_536, 60_000);
  expect(base.io.reads).toBe(0);
  expect(overlay.phases[0].writes.every(isStreamed)).toBe(true);
});

test("copies and writes in any order read back, and their phases give the same card", async () => {
  const step = fc.record({
    kind: fc.constantFrom("copy up", "copy down", "write", "phase"),
    low: fc.nat(400),
    high: fc.integer({ min: HALF, max: HALF + 400 }),
    count: fc.integer({ min: 1, max: 600 }),
  });
  const property = fc.asyncProperty(fc.array(step, { maxLength: 8 }), async (steps) => {
    const base = MemoryDevice.fromBytes(original);
    const overlay = new Overlay(base);
    const model = original.slice();
    for (const { kind, low, high, count } of steps) {
      const [from, to] = kind === "copy up" ? [low, high] : [high, low];
      if (kind === "phase") {
        overlay.beginPhase("next");
      } else if (kind === "write") {
        const sector = count % 2 ? low : high;
        await overlay.write(sector, new Uint8Array(count * SECTOR).fill(count));
        model.fill(count, sector * SECTOR, (sector + count) * SECTOR);
      } else {
        await overlay.copy(from, to, count);
        model.copyWithin(to * SECTOR, from * SECTOR, (from + count) * SECTOR);
      }
    }
    const seen = new Uint8Array(model.length);
    await overlay.read(0, seen);
    expect(sameBytes(seen, model)).toBe(true);

    const card = original.slice();
    for (const { writes } of overlay.phases) {
      let end = 0;
      for (const write of writes) {
        const { before, after } = await bytesOf(write, base);
        const offset = write.sector * SECTOR;
        expect(offset).toBeGreaterThanOrEqual(end);
        end = offset + lengthOf(write);
        expect(sameBytes(before, card.subarray(offset, end))).toBe(true);
        card.set(after, offset);
      }
    }
    expect(sameBytes(card, model)).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});
