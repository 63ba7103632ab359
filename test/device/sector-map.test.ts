import fc from "fast-check";
import { expect, test } from "vitest";
import { isCardError } from "../../src/base/card-error.js";
import { fitMap, formatMapfile, parseMapfile } from "../../src/device/mapfile.js";
import { SectorMap, UNREAD } from "../../src/device/sector-map.js";

const BYTES = 64;
const STATES = [...UNREAD, "read"];
const marks = fc.array(fc.tuple(fc.nat(BYTES), fc.nat(20), fc.constantFrom(...STATES)));

test("a map agrees with a list of every byte's state, and survives its mapfile", () => {
  const property = fc.property(marks, (changes) => {
    const map = new SectorMap(BYTES);
    const model = Array(BYTES).fill("untried");
    for (const [offset, bytes, state] of changes) {
      map.mark({ offset, bytes }, state);
      model.fill(state, offset, offset + bytes);
    }
    expect(map.blocks.flatMap(({ bytes, state }) => Array(bytes).fill(state))).toEqual(model);
    expect(map.blocks.length).toBe(model.filter((state, at) => state !== model[at - 1]).length);
    expect(map.total(UNREAD)).toBe(model.filter((state) => state !== "read").length);
    expect(parseMapfile(formatMapfile(map), "map").blocks).toEqual(map.blocks);
  });
  fc.assert(property, { seed: 1 });
});

test("a mapfile may have comments, CRLF, any base, and an old status line", () => {
  const text = "# by hand\r\n0x200 ?\r\n0 512 + # good\r\n01000 0x200 -\r\n\r\n1024 512 /\r\n";
  expect(parseMapfile(text, "map").blocks).toEqual([
    { offset: 0, bytes: 512, state: "read" },
    { offset: 512, bytes: 512, state: "bad" },
    { offset: 1024, bytes: 512, state: "unscraped" },
  ]);
});

test("the endless block that ddrescue gives an input of unknown size is left out", () => {
  const text = "0 ? 1\n0 0x1000 +\n0x1000 0x7FFFFFFFFFFFEFFF ?\n";
  expect(parseMapfile(text, "map").bytes).toBe(0x1000);
});

test.each([
  ["", /no blocks/],
  ["hello world", /line 1 is not a status line/],
  ["0 + 1\n0 512 x", /line 2 is not a position/],
  ["0 + 1\n0 -512 +", /line 2 is not a position/],
  ["0 + 1\n0 0xFFFFFFFFFFFFFFFF +", /line 2 is not a position/],
  ["0 + 1\n0 1024 +\n512 512 -", /line 3 overlaps/],
])("%j is refused", (text, message) => {
  expect(() => parseMapfile(text, "map")).toThrow(message);
});

test("any text gives a map or a clear error", () => {
  const word = fc.constantFrom("0", "0x200", "077", "9e99", "+", "-", "?", "#", "\n", "\n", "\0");
  const property = fc.property(fc.array(word, { maxLength: 30 }), (words) => {
    try {
      const map = parseMapfile(`0 + 1\n${words.join(" ")}`, "map");
      expect(map.total(STATES)).toBe(map.bytes);
    } catch (error) {
      expect(isCardError(error, "bad-map")).toBe(true);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("on larger sectors, one that was partly read counts as unread", () => {
  const map = parseMapfile("0 + 1\n0 4608 +\n4608 512 -\n5120 7168 +\n", "map");
  expect(fitMap(map, 16384, 4096).blocks).toEqual([
    { offset: 0, bytes: 4096, state: "read" },
    { offset: 4096, bytes: 4096, state: "bad" },
    { offset: 8192, bytes: 4096, state: "read" },
    { offset: 12288, bytes: 4096, state: "untried" },
  ]);
});
