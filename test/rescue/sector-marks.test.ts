import fc from "fast-check";
import { expect, test } from "vitest";
import { OPENINGS } from "../../src/media/registry.js";
import { createScalarMarker, createSimdMarker, MARK } from "../../src/rescue/carve/sector-marks.js";
import { FOLDER_OPENINGS } from "../../src/rescue/formatted/folder-sectors.js";

const RULES = [
  { mark: MARK.fileStart, openings: OPENINGS },
  { mark: MARK.folder, openings: FOLDER_OPENINGS },
];
const [simd, scalar] = [createSimdMarker(RULES), createScalarMarker(RULES)];

function sector(fill: number, ...changes: (readonly [number, string])[]) {
  const bytes = Buffer.alloc(512, fill);
  for (const [offset, text] of changes) bytes.write(text, offset, "latin1");
  return bytes;
}

test("every opening is found, and only zeros and erased flash are blank", () => {
  for (const { mark, openings } of RULES) {
    const marks = simd(Buffer.concat(openings.map((opening) => sector(7, opening))));
    expect([...marks].map((found) => found & mark)).toEqual(openings.map(() => mark));
  }
  const sectors = [sector(0), sector(255), sector(7), sector(0, [511, "\x01"]), sector(0x80)];
  expect([...simd(Buffer.concat(sectors))]).toEqual([MARK.blank, MARK.blank, 0, 0, 0]);
});

test("the SIMD loop and the plain one agree", () => {
  const stray = fc.tuple(fc.nat(511), fc.constantFrom("\0", "\x01", "\xff"));
  const change = fc.oneof(stray, fc.constantFrom(...OPENINGS, ...FOLDER_OPENINGS));
  const anySector = fc
    .tuple(fc.constantFrom(0, 255, 0x20), fc.array(change, { maxLength: 2 }))
    .map(([fill, changes]) => sector(fill, ...changes));
  const property = fc.property(fc.array(anySector), (sectors) => {
    expect(simd(Buffer.concat(sectors))).toEqual(scalar(Buffer.concat(sectors)));
  });
  fc.assert(property, { numRuns: 200, seed: 1 });
});
