import { expect, test } from "vitest";
import { noise } from "../media/samples.js";
import { buildCard, type CardType, type FileSpec, sequence } from "../support/cards/index.js";
import { makeClip } from "../support/media/clips.js";
import { makePhoto } from "../support/media/photos.js";
import { digest, memoryDestination, quickFormat, rescued, watchedCard } from "./support.js";

const BOTH = { deleted: true, carve: true };
const photo = (seed: number) => makePhoto({ seed, bytes: 9000 + 700 * seed });
const FILES: FileSpec[] = [
  ...sequence(1, 20).map((at) => ({
    path: `/DCIM/100CANON/IMG_${1000 + at}.JPG`,
    content: photo(at),
  })),
  { path: "/DCIM/101CANON/MVI_0001.MP4", content: makeClip({ seed: 1, bytes: 30_000 }) },
  { path: "/DCIM/101CANON/A note on the clip.txt", content: noise(3000) },
  { path: "/DCIM/101CANON/TRAILER.JPG", content: Buffer.concat([photo(30), noise(900)]) },
];

/** The filler keeps the folders clear of what a format writes. */
function formatted(from: CardType, fromCluster: number, to: CardType, toCluster: number) {
  const filler = { path: "/FILLER", size: 200_000, content: "unwritten" as const };
  const clusters = (from === "fat16" ? 4 << 20 : 2 << 20) / fromCluster;
  const card = buildCard({
    type: from,
    clusterBytes: fromCluster,
    clusters,
    files: [filler, ...FILES],
  });
  quickFormat(card.image, to, toCluster);
  return card;
}

test.for([
  ["fat32", 2048, "fat32", 2048],
  ["fat32", 1024, "exfat", 4096],
  ["exfat", 1024, "fat32", 4096],
  ["exfat", 4096, "exfat", 1024],
  ["fat16", 512, "exfat", 8192],
] as const)(
  "%s of %i formatted as %s of %i gives back names, folders and dates",
  async (layouts) => {
    const card = formatted(...layouts);
    const destination = memoryDestination();
    const { files, named } = await rescued(card.image, BOTH, destination);
    for (const { path, content } of FILES) {
      const expected = { state: "intact", savedAs: `DELETED${path}`, digest: digest(content) };
      expect(named(path), path).toMatchObject(expected);
      expect(destination.modified.get(`/DELETED${path}`)).toBeInstanceOf(Date);
    }
    const others = files.filter(({ path }) => !FILES.some((file) => file.path === path));
    expect(others.filter(({ path }) => path !== "/FILLER")).toEqual([]);
    expect(destination.folders.has("CARVED")).toBe(false);
  },
);

test("photos whose folder is gone stay carved, with the date that they were taken", async () => {
  const taken = Date.UTC(2021, 4, 6, 7, 8, 9);
  const card = formatted("fat32", 2048, "exfat", 4096);
  card.image.set(makePhoto({ seed: 77, bytes: 5000, taken }), card.clusterOffset(900));
  const destination = memoryDestination();
  const { files } = await rescued(card.image, BOTH, destination);
  const carved = files.filter(({ kind }) => kind === "carved");
  expect(carved.map(({ savedAs }) => destination.modified.get(`/${savedAs}`))).toEqual([
    new Date(2021, 4, 6, 7, 8, 9),
  ]);
});

test("an old name is not given to a later photo that starts in its place", async () => {
  const card = formatted("fat32", 2048, "fat32", 2048);
  const [{ path }] = FILES;
  const later = makePhoto({ seed: 78, bytes: 4000 });
  card.image.set(Buffer.concat([later], 4096), card.clusterOffset(card.entry(path).clusters[0]));
  const { files, named, saved } = await rescued(card.image, BOTH);
  expect(named(path).state).not.toBe("intact");
  const carved = files.filter(({ kind }) => kind === "carved");
  expect(carved.map(({ savedAs }) => digest(saved.get(`/${savedAs}`)))).toEqual([digest(later)]);
});

test("carving reads no sector of the free space twice", async () => {
  const card = formatted("fat32", 2048, "exfat", 4096);
  const { device, events, sectorsRead } = watchedCard(card.image);
  let hasBegun = false;
  const onProgress = () => {
    if (!hasBegun) events.splice(0, events.findLastIndex(({ count }) => count < 1024) + 1);
    hasBegun = true;
  };
  const { files } = await rescued(device, { carve: true, onProgress });
  expect(files.length).toBeGreaterThan(20);
  expect(sectorsRead().length).toBeGreaterThan(3000);
  expect(new Set(sectorsRead()).size).toBe(sectorsRead().length);
});
