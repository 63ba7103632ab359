import fc from "fast-check";
import { expect, test } from "vitest";
import { EXFAT_CODEC, FAT32_CODEC } from "../../src/fs/common/entry-codec.js";
import { createBulkClaim } from "../../src/scan/bulk-claim.js";
import { FilePlaces } from "../../src/scan/file-places.js";
import { LinkTable } from "../../src/scan/link-table.js";
import { bitsOf, firstMismatch, SEEDED } from "./tables.js";

const CLUSTER_BYTES = 512;
const ENTRIES = 2048;
/** Less than the rows of the longest list, so that some are taken in parts. */
const INBOX_BYTES = 4 * ENTRIES;

/** Files laid out a run at a time, in turns, so that their chains interleave. */
const layouts = fc.array(
  fc.record({
    file: fc.nat(40),
    gap: fc.nat(2),
    length: fc.oneof(fc.integer({ min: 1, max: 2 }), fc.integer({ min: 1, max: 130 })),
  }),
  { minLength: 1, maxLength: 300, size: "max" },
);
const brokenLinks = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(ENTRIES + 2), fc.integer())), {
  maxLength: 6,
});
const strayFiles = fc.array(
  fc.record({
    first: fc.oneof(fc.nat(3), fc.nat(ENTRIES + 2), fc.constant(2 ** 32 - 1)),
    size: fc.oneof(fc.nat(1), fc.nat(40 * CLUSTER_BYTES), fc.constantFrom(2 ** 41, 2 ** 63)),
    contiguous: fc.boolean(),
  }),
  { maxLength: 8 },
);

function layOut(runs, end: number, endMark: number) {
  const entries = new Uint32Array(ENTRIES);
  const files = new Map();
  let cluster = 2;
  for (const { file, gap, length } of runs) {
    cluster += gap;
    for (const stop = Math.min(end, cluster + length); cluster < stop; cluster++) {
      const { first = cluster, size = -1, last } = files.get(file) ?? {};
      if (last) entries[last] = cluster;
      entries[cluster] = endMark;
      files.set(file, { first, size: size + CLUSTER_BYTES, last: cluster, contiguous: false });
    }
  }
  return { entries, files: [...files.values()] };
}

/** A file's clusters, an entry at a time. Null unless they fit its size and end properly. */
function naiveChain(entries, end: number, codec, { first, size, contiguous }) {
  const count = Math.ceil(size / CLUSTER_BYTES);
  if (count === 0) return first === 0 ? [] : null;
  const chain: number[] = [];
  let at = first;
  while (chain.length < count) {
    if (at < 2 || at >= end || chain.length > end) return null;
    chain.push(at);
    at = contiguous ? at + 1 : (entries[at] & codec.mask) >>> 0;
  }
  return contiguous || at >= codec.lowestEnd ? chain : null;
}

test("files are claimed, or referred in their turn, as a naive walk decides", () => {
  const ends = fc.oneof(fc.integer({ min: 3, max: ENTRIES }), fc.constantFrom(64, ENTRIES));
  const codecs = fc.constantFrom(FAT32_CODEC, EXFAT_CODEC);
  const seen = new Set<string>();
  const check = (runs, end, codec, broken, strays, emptyFiles) => {
    const { entries, files } = layOut(runs, end, codec.mask);
    for (const [place, value] of broken) entries[2 + (place % (end - 2))] = value;
    const empty = Array(emptyFiles).fill({ first: 0, size: 0, contiguous: false });
    const all = [...strays.slice(4), ...empty, ...files, ...strays.slice(0, 4), ...files.slice(9)];
    const table = new LinkTable(end, codec, INBOX_BYTES);
    table.append(0, entries);
    table.seal();

    const owned = Array(ENTRIES).fill(false);
    const unsound = all.flatMap((file, index) => {
      const chain = naiveChain(entries, end, codec, file);
      const isSound = chain !== null && !chain.some((cluster) => owned[cluster]);
      for (const cluster of isSound ? chain : []) owned[cluster] = true;
      seen.add(`${file.contiguous} ${isSound} ${table.rankShift}`);
      return isSound ? [] : [index];
    });
    const referred: number[] = [];
    createBulkClaim(table, CLUSTER_BYTES)(FilePlaces.of(all), (index) => referred.push(index));
    expect(referred).toEqual(unsound);
    expect(firstMismatch(bitsOf(table.owned.words, ENTRIES), owned)).toBe(-1);
  };
  const emptyFiles = fc.constantFrom(0, 505);
  fc.assert(fc.property(layouts, ends, codecs, brokenLinks, strayFiles, emptyFiles, check), {
    ...SEEDED,
    numRuns: 600,
  });
  expect(seen.size).toBe(8);
});
