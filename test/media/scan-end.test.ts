import fc from "fast-check";
import { expect, test } from "vitest";
import { createSimdSearch, scalarSearch } from "../../src/media/jpeg/scan-end.js";

/** The SIMD search takes this much at a time. */
const PIECE = 16_384;
const SEARCHES = [
  ["SIMD", createSimdSearch()],
  ["scalar", scalarSearch],
] as const;

function naive(bytes: Uint8Array) {
  const staysInScan = (code) => code === 0 || code === 0xff || (code >= 0xd0 && code <= 0xd7);
  return bytes.findIndex(
    (byte, at) => byte === 0xff && at + 1 < bytes.length && !staysInScan(bytes[at + 1]),
  );
}

test.for(SEARCHES)("the %s search knows which of the 256 codes end a scan", ([, search]) => {
  for (let code = 0; code < 256; code++) {
    const bytes = Uint8Array.of(7, 0xff, code);
    expect([code, search(bytes)]).toEqual([code, naive(bytes)]);
  }
});

test.for(SEARCHES)("the %s search finds the first marker, wherever it lies", ([, search]) => {
  const nearAnEdge = fc
    .tuple(fc.nat(2), fc.integer({ min: -18, max: 18 }))
    .map(([pieces, more]) => Math.max(0, pieces * PIECE + more));
  const code = fc.constantFrom(0, 0xff, 0xcf, 0xd0, 0xd7, 0xd8, 0xd9);
  const pairs = fc.array(fc.tuple(nearAnEdge, code), { maxLength: 6 });
  const property = fc.property(nearAnEdge, pairs, (length, placed) => {
    const longer = new Uint8Array(3 * PIECE).fill(7);
    for (const [at, second] of placed) longer.set([0xff, second], at);
    // What the search before has left in memory must not count.
    expect(search(longer)).toBe(naive(longer));
    expect(search(longer.subarray(0, length))).toBe(naive(longer.subarray(0, length)));
  });
  fc.assert(property, { numRuns: 500, seed: 1 });
});
