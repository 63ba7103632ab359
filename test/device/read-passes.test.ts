import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { KIB, MIB } from "../../src/base/bytes.js";
import { CountingDevice } from "../../src/device/counting-device.js";
import { PASSES } from "../../src/device/read-passes.js";
import { Region } from "../../src/device/region.js";
import { DyingCard, touches, withZerosAt } from "../support/dying-card.js";

const content = (bytes) => Buffer.alloc(bytes, "Neither zeros nor a period of 512.");
const asPatches = (gaps) => gaps.map(({ offset, bytes }) => [offset / 512, bytes / 512]);

afterEach(() => vi.useRealTimers());

test("a sound card is asked once, however much is wanted", async () => {
  const card = new DyingCard(content(4 * MIB));
  expect(await new Region(card).readAround(100, new Uint8Array(3 * MIB))).toEqual([]);
  expect(card.requests).toHaveLength(1);
});

test("every byte is the card's or in a gap, and every bad sector is in a gap", async () => {
  const bytes = content(256 * KIB);
  const patches = fc.array(fc.tuple(fc.nat(511), fc.integer({ min: 1, max: 40 })), {
    maxLength: 4,
  });
  const property = fc.asyncProperty(
    patches,
    fc.nat(99_999),
    fc.nat(150_000),
    async (bad, at, length) => {
      const into = Buffer.alloc(length, 1);
      const gaps = await new Region(new DyingCard(bytes, bad)).readAround(at, into);
      const expected = Buffer.from(bytes);
      for (const gap of gaps) expected.fill(0, gap.offset, gap.offset + gap.bytes);
      expect(into.equals(expected.subarray(at, at + length))).toBe(true);
      // What is given as data must not come from a bad sector.
      const best = withZerosAt(bytes, bad).subarray(at, at + length);
      expect(into.every((byte, index) => byte === 0 || byte === best[index])).toBe(true);
      if (bad.length === 1) expect(into.equals(best)).toBe(true);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test("no layer over a card asks again for a sector that is known to be bad", async () => {
  const card = new DyingCard(content(MIB), [[700, 1]]);
  const gaps = await new Region(card).readAround(0, new Uint8Array(MIB));
  expect(asPatches(gaps)).toEqual([[700, 1]]);
  const failedAtFirst = card.failedReads;
  expect(await new Region(new CountingDevice(card)).readAround(0, new Uint8Array(MIB))).toEqual(
    gaps,
  );
  expect(card.failedReads).toBe(failedAtFirst);
});

test("a sector that fails once is read at the second try", async () => {
  const card = new DyingCard(content(MIB), [[3, 1]]);
  card.beforeRead = () => {
    if (card.failedReads > 0) card.patches = [];
  };
  expect(await new Region(card).readAround(3 * 512, new Uint8Array(512))).toEqual([]);
});

test("a dead card costs a request few failures", async () => {
  const card = new DyingCard(content(16 * MIB), [[0, 32768]]);
  const gaps = await new Region(card).readAround(0, new Uint8Array(16 * MIB));
  expect(gaps).toEqual([{ offset: 0, bytes: 16 * MIB }]);
  expect(card.failedReads).toBeLessThanOrEqual(48);
});

test("the first pass gets past a 4 MiB patch cheaply, and the others find its edges", async () => {
  const patch = [4099, 8192];
  const card = new DyingCard(content(64 * MIB), [patch]);
  const region = new Region(card, 0, 8 * MIB);
  let gaps = [{ offset: 0, bytes: 8 * MIB }];
  const failures = [];
  for (const pass of PASSES) {
    const left = [];
    for (const { offset, bytes } of gaps) {
      left.push(...(await region.readAround(offset, new Uint8Array(bytes), { pass })));
    }
    gaps = left;
    failures.push(card.failedReads);
  }
  expect(asPatches(gaps)).toEqual([patch]);
  expect(failures[0]).toBeLessThanOrEqual(10);
  expect(failures.at(-1)).toBeLessThanOrEqual(85);
});

test("the first pass leaves what follows a slow read for later", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const card = new DyingCard(content(MIB));
  card.beforeRead = (sector) => {
    if (touches([[0, 128]], sector, 1)) vi.advanceTimersByTime(3000);
  };
  const region = new Region(card);
  expect(await region.readAround(0, new Uint8Array(64 * KIB), { pass: "copy" })).toEqual([]);
  const rest = new Uint8Array(512 * KIB);
  expect(asPatches(await region.readAround(64 * KIB, rest, { pass: "copy" }))).toEqual([
    [128, 128],
  ]);
  expect(await region.readAround(64 * KIB, rest, { pass: "back" })).toEqual([]);
});

test("no read follows the one during which the job was cancelled", async () => {
  const card = new DyingCard(content(MIB), [[500, 900]]);
  const controller = new AbortController();
  card.beforeRead = () => {
    if (card.requests.length === 5) controller.abort();
  };
  const reading = new Region(card).readAround(0, new Uint8Array(MIB), controller);
  await expect(reading).rejects.toMatchObject({ code: "cancelled" });
  expect(card.requests).toHaveLength(6);
});
