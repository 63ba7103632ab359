import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Heap } from "../../src/fs/common/heap.js";
import { FreeSpace } from "../../src/inspect/free-space.js";
import { allocateLikeLinux } from "../../src/inspect/linux-allocator.js";
import { parseSize } from "../../src/inspect/size.js";
import { WindowsAllocator } from "../../src/inspect/windows-allocator.js";
import { Bitmap } from "../../src/scan/bitmap.js";
import { FSINFO, FSINFO_SECTOR } from "../support/cards/fields.js";
import { buildCard, CARD_TYPES } from "../support/cards/index.js";
import { clustersOf, inspectCard, MIB, setHint, sparseCard } from "./support.js";

const KIB = 1024;

async function placementsOn(card, bytes: number) {
  const { prediction } = await inspectCard(card, { predictBytes: bytes });
  return Object.fromEntries(prediction.placements.map((it) => [it.system, it]));
}

describe("sizes", () => {
  test.for([
    ["300M", 300 * MIB],
    ["300MB", 300 * MIB],
    ["300 mb", 300 * MIB],
    ["1.5 GiB", 1536 * MIB],
    [".5k", 512],
    ["4096", 4096],
    ["10 bytes", 10],
    ["2T", 2 ** 41],
  ])("%s is %i bytes", ([text, bytes]) => {
    expect(parseSize(text)).toBe(bytes);
  });

  test.for(["", "0", "-5M", "M", "1,5G", "1e9", "3 furlongs", "5iB", "99999999T"])(
    "%j is refused",
    (text) => {
      expect(parseSize(text)).toBeNull();
    },
  );
});

describe("the published observations of Windows", () => {
  /** Files of these many MB in the root, from cluster 3 on. A negative one was deleted. */
  function observedCard(clusterBytes: number, clusters: number, megabytes: number[]) {
    const files = megabytes.map((size, index) => ({
      path: `/FILE${index}.BIN`,
      size: Math.abs(size) * MIB,
      content: "unwritten" as const,
      deleted: size < 0,
    }));
    const card = sparseCard({ type: "fat32", clusterBytes, clusters, files });
    expect(card.entry("/FILE0.BIN").clusters[0]).toBe(3);
    return card;
  }

  test("the bytes BF EE 1B 00 03 90 00 00 are a hint of 36,867, which means 102,403", async () => {
    const card = observedCard(16 * KIB, 1_932_992, [300, 800, 500]);
    const at = card.sectorOffset(FSINFO_SECTOR) + FSINFO.free[0];
    card.medium.write(at, Buffer.from("BFEE1B0003900000", "hex"));
    const { faults, freeClusters, prediction } = await inspectCard(card, { predictBytes: MIB });
    expect([faults, freeClusters, prediction.hint]).toEqual([0, 0x1beebf, 36_867]);
    expect(prediction.placements).toMatchObject([
      { system: "linux", model: false, hintMeans: 36_867, runs: [{ start: 102_403 }] },
      { system: "windows", model: true, hintMeans: 102_403, runs: [{ start: 102_403 }] },
      // The window in use is more than half full, so a new mount would look elsewhere.
      { system: "windows-replugged", hintMeans: null },
    ]);
  });

  test.for([
    { kib: 16, clusters: 1_932_992, files: [300, -800, 500], hint: 2, next: 65_538 },
    { kib: 32, clusters: 966_496, files: [300, -800, 500], hint: 9603, next: 9603 },
    { kib: 32, clusters: 966_496, files: [300, 800, 500, -700], hint: 2, next: 65_538 },
  ])("$kib KiB clusters and $files: $hint means $next", async (observed) => {
    const card = observedCard(observed.kib * KIB, observed.clusters, observed.files);
    setHint(card, observed.hint);
    const { windows } = await placementsOn(card, 10 * MIB);
    expect([windows.hintMeans, windows.runs[0].start]).toEqual([observed.next, observed.next]);
  });

  // The hint was not published for these two. The deletion would have left it at the hole.
  describe.for([25_603, 0xffff_ffff])("a new 300 MB file, with a hint of %i", (hint) => {
    test.for([
      {
        files: [200, -100, 120],
        runs: [
          { start: 25_603, count: 12_800 },
          { start: 53_763, count: 25_600 },
        ],
      },
      { files: [200, -50, 120], runs: [{ start: 47_363, count: 38_400 }] },
    ])("after $files", async ({ files, runs }) => {
      const card = observedCard(8 * KIB, 1_932_992, files);
      setHint(card, hint);
      expect((await placementsOn(card, 300 * MIB)).windows.runs).toEqual(runs);
    });
  });

  test("a formatter's hint of 2 does not mean the second window", async () => {
    const card = observedCard(4 * KIB, 200_000, [1]);
    setHint(card, 2);
    const { windows } = await placementsOn(card, MIB);
    expect([windows.hintMeans, windows.runs]).toEqual([null, [{ start: 259, count: 256 }]]);
  });
});

/** A small hole, a kept file, a large hole and another kept file. */
function cardWithHoles(type) {
  const photo = (name: string, clusters: number, deleted: boolean) =>
    ({ path: `/DCIM/${name}`, size: clusters * 512, content: "jpeg", deleted }) as const;
  const files = [
    photo("Small one.jpg", 10, true),
    photo("KEPT1.JPG", 10, false),
    photo("Large one.jpg", 40, true),
    photo("KEPT2.JPG", 10, false),
  ];
  const card = buildCard({ type, files });
  return { card, small: card.entry(files[0].path), large: card.entry(files[2].path) };
}

describe("Linux", () => {
  test("searches from the cluster after the hint, and wraps at the end", async () => {
    const { card, small } = cardWithHoles("fat32");
    setHint(card, card.lastCluster - 3);
    expect((await placementsOn(card, 8 * 512)).linux.runs).toEqual([
      { start: card.lastCluster - 2, count: 3 },
      { start: small.clusters[0], count: 5 },
    ]);
  });

  test("folds an unknown hint into range, and ignores one in a wiped FSInfo", async () => {
    const { card } = cardWithHoles("fat32");
    setHint(card, 0xffff_ffff);
    expect((await placementsOn(card, 1)).linux.runs[0].start).toBe((0xffff_ffff % 1002) + 1);
    card.fillSector(FSINFO_SECTOR, 0);
    expect((await placementsOn(card, 1)).linux).toMatchObject({ hintMeans: null, searchFrom: 3 });
  });
});

describe.for(CARD_TYPES)("%s", (type) => {
  test("names the deleted photos that each system would overwrite", async () => {
    const { card, small, large } = cardWithHoles(type);
    if (type === "fat32") setHint(card, 2);
    const { linux, windows } = await placementsOn(card, 25 * 512);
    expect(linux.overwrites).toMatchObject([
      { path: small.path, clusters: 10, of: 10 },
      { path: large.path, clusters: 15, of: 40 },
    ]);
    expect(windows.overwrites).toMatchObject([{ path: large.path, clusters: 25, of: 40 }]);
  });

  test("places a file that just fits, and not one a byte larger", async () => {
    const { card } = cardWithHoles(type);
    const free = card.freeClusters();
    for (const { runs } of Object.values(await placementsOn(card, free.length * 512))) {
      expect(clustersOf(runs).sort((a, b) => a - b)).toEqual(free);
    }
    const { prediction } = await inspectCard(card, { predictBytes: free.length * 512 + 1 });
    expect(prediction).toMatchObject({ obstacle: "no-room", placements: [] });
  });
});

test.for([
  ["fat32", "too-large"],
  ["exfat", null],
])("a file of 4 GiB on %s meets the obstacle %s", async ([type, obstacle]) => {
  const card = sparseCard({ type, clusterBytes: 64 * KIB, clusters: 100_000, files: [] });
  expect((await inspectCard(card, { predictBytes: 2 ** 32 })).prediction.obstacle).toBe(obstacle);
});

test("both allocators take as many clusters as asked, all free and none twice", () => {
  const heap = new Heap(0, 512, 200_000);
  const stretch = fc.tuple(fc.integer({ min: 2, max: heap.end - 1 }), fc.nat(40_000));
  const fraction = fc.double({ min: 0, max: 1, noNaN: true });
  const property = fc.property(fc.array(stretch), fraction, fraction, (stretches, size, where) => {
    const inUse = new Bitmap(heap.end);
    for (const [start, count] of stretches) {
      inUse.addRange(start, Math.min(start + count, heap.end));
    }
    const space = new FreeSpace(heap, inUse);
    const holes = [...space.holes(2, heap.end)];
    fc.pre(holes.length > 0);
    const clusters = Math.max(1, Math.floor(size * space.count(2, heap.end)));
    const from = holes[Math.floor(where * (holes.length - 1))].start;
    for (const runs of [
      allocateLikeLinux(space, from, clusters),
      new WindowsAllocator(space, true).allocate(from, clusters),
      new WindowsAllocator(space, false).allocate(from, clusters),
    ]) {
      const left = space.clone();
      for (const run of runs) {
        expect(left.isFree(run.start, run.start + run.count)).toBe(true);
        left.take(run);
      }
      expect(space.count(2, heap.end) - left.count(2, heap.end)).toBe(clusters);
    }
  });
  fc.assert(property, { seed: 8, numRuns: 200 });
});
