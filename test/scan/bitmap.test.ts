import fc from "fast-check";
import { expect, test } from "vitest";
import { Bitmap } from "../../src/scan/bitmap.js";
import {
  countAll,
  countBetween,
  difference,
  firstClear,
  lengthWithoutZeros,
  sameBits,
  union,
} from "../../src/scan/bulk-bits.js";
import { TableMemory } from "../../src/scan/table-memory.js";
import { bitsOf, firstMismatch, SEEDED } from "./tables.js";

/** The bulk functions take this many bits at a time. */
const CHUNK_BITS = 2 ** 20;

function editsOf(size: number) {
  const place = fc.integer({ min: 0, max: size });
  const kind = fc.constantFrom("add", "remove", "addRange", "removeRange");
  return fc.array(fc.tuple(kind, place, place), { maxLength: 12 });
}

/** A bitmap, and the same bits one to an element. */
function build(size: number, edits) {
  const bitmap = new Bitmap(size);
  const model = new Array(size).fill(false);
  for (const [kind, start, end] of edits) {
    if (start === size) continue;
    bitmap[kind](start, end);
    model.fill(kind.startsWith("add"), start, kind.endsWith("Range") ? end : start + 1);
  }
  return { bitmap, model };
}

test("a bitmap answers as a list of booleans does", () => {
  const cases = fc
    .integer({ min: 1, max: 200 })
    .chain((size) => fc.tuple(fc.constant(size), editsOf(size), fc.nat(size), fc.nat(size)));
  fc.assert(
    fc.property(cases, ([size, edits, a, b]) => {
      const { bitmap, model } = build(size, edits);
      expect(model.map((_, index) => bitmap.has(index))).toEqual(model);
      expect(bitsOf(bitmap.words, bitmap.words.length * 32).slice(size)).not.toContain(true);

      const [start, end] = [Math.min(a, b), Math.max(a, b)];
      const window = model.slice(start, end);
      const next = (bit: boolean) => (window.includes(bit) ? start + window.indexOf(bit) : end);
      expect(bitmap.nextSet(start, end)).toBe(next(true));
      expect(bitmap.nextClear(start, end)).toBe(next(false));
      expect(bitmap.hasAny(start, end)).toBe(window.includes(true));
      expect(bitmap.countRange(start, end)).toBe(window.filter(Boolean).length);
      const runs = [...window.map(Number).join("").matchAll(/1+/g)];
      expect([...bitmap.runs(start, end)]).toEqual(
        runs.map((run) => ({ start: start + run.index, count: run[0].length })),
      );
    }),
    { ...SEEDED, numRuns: 500 },
  );
});

test("a clone is independent", () => {
  const bitmap = new Bitmap(40);
  bitmap.add(33);
  const clone = bitmap.clone();
  clone.add(1);
  expect([countAll(bitmap), countAll(clone)]).toEqual([1, 2]);
});

test.for([
  [1, 20],
  [513, 100],
  [CHUNK_BITS + 33, 4],
])("count, difference and union of %i bits match naive loops", ([size, numRuns]) => {
  fc.assert(
    fc.property(editsOf(size), editsOf(size), (editsOfA, editsOfB) => {
      const [a, b] = [build(size, editsOfA), build(size, editsOfB)];
      const mismatch = (bitmap: Bitmap, bits) => firstMismatch(bitsOf(bitmap.words, size), bits);
      const onlyA = a.model.map((bit, index) => bit && !b.model[index]);
      const either = a.model.map((bit, index) => bit || b.model[index]);

      const found = difference(a.bitmap, b.bitmap);
      expect(sameBits(a.bitmap, b.bitmap)).toBe(!found && !difference(b.bitmap, a.bitmap));
      expect(found !== null).toBe(onlyA.includes(true));
      if (found) expect(mismatch(found, onlyA)).toBe(-1);
      expect(mismatch(union(a.bitmap, b.bitmap), either)).toBe(-1);
      expect(countAll(a.bitmap)).toBe(a.model.filter(Boolean).length);
      expect([mismatch(a.bitmap, a.model), mismatch(b.bitmap, b.model)]).toEqual([-1, -1]);
    }),
    { ...SEEDED, numRuns },
  );
});

test.for([
  [700, 100],
  [CHUNK_BITS + 33, 4],
])(
  "%i bits are counted and compared the same in a table's memory as outside",
  ([size, numRuns]) => {
    // The map of a card that is cut short asks about clusters that are not there.
    const place = fc.nat(2 * size);
    const check = (editsOfA, editsOfB, start, end) => {
      const [a, b] = [build(size, editsOfA), build(size, editsOfB)];
      const memory = new TableMemory(size, 4096);
      const [heldA, heldB] = [memory.bitmapAt(memory.used), memory.bitmapAt(memory.owned)];
      heldA.words.set(a.bitmap.words);
      heldB.words.set(a.bitmap.words);
      expect([sameBits(heldA, heldB), sameBits(heldA, a.bitmap)]).toEqual([true, true]);
      heldB.words.set(b.bitmap.words);
      const areSame = firstMismatch(a.model, b.model) === -1;
      expect([sameBits(heldA, heldB), sameBits(a.bitmap, heldB)]).toEqual([areSame, areSame]);
      expect(countAll(heldA)).toBe(a.model.filter(Boolean).length);
      const [from, to] = [Math.min(start, end), Math.max(start, end)];
      const between = a.model.slice(from, to).filter(Boolean).length;
      for (const bitmap of [heldA, a.bitmap]) expect(countBetween(bitmap, from, to)).toBe(between);
    };
    fc.assert(fc.property(editsOf(size), editsOf(size), place, place, check), {
      ...SEEDED,
      numRuns,
    });
  },
);

test("a lone bit past the first chunk is found", () => {
  const [a, b] = [new Bitmap(2 * CHUNK_BITS + 1), new Bitmap(2 * CHUNK_BITS + 1)];
  a.addRange(0, a.size);
  b.addRange(0, b.size - 1);
  expect([sameBits(a, b), sameBits(b, a), sameBits(a, a.clone())]).toEqual([false, false, true]);
  expect([...difference(a, b).runs()]).toEqual([{ start: 2 * CHUNK_BITS, count: 1 }]);
  expect(countAll(a)).toBe(a.size);
});

test.for([3, 64, 700, 2 * CHUNK_BITS + 5])("the first clear of %i bits is found", (size) => {
  const place = fc.oneof(fc.nat(size), fc.nat(Math.min(size, 40)), fc.constant(size));
  fc.assert(
    fc.property(place, place, (from, clear) => {
      const bitmap = new Bitmap(size);
      bitmap.addRange(0, size);
      bitmap.removeRange(clear, Math.min(size, clear + 1));
      expect(firstClear(bitmap, from)).toBe(clear >= from ? clear : size);
    }),
    SEEDED,
  );
});

test("the zeros at the end of some bytes are measured to the word", () => {
  fc.assert(
    fc.property(fc.nat(CHUNK_BITS / 32), fc.nat(), (words, seed) => {
      const bytes = new Uint8Array(4 * words + 8).subarray(8);
      expect(lengthWithoutZeros(bytes)).toBe(0);
      if (words === 0) return;
      const last = seed % bytes.length;
      bytes[last] = bytes[last >> 1] = 1;
      expect(lengthWithoutZeros(bytes)).toBe(last - (last % 4) + 4);
    }),
    SEEDED,
  );
});
