import fc from "fast-check";
import { expect } from "vitest";
import { isCardError } from "../../src/base/card-error.js";
import { noise } from "../media/samples.js";
import { buildCard, CARD_TYPES, type Card } from "../support/cards/index.js";
import { makePhoto } from "../support/media/photos.js";
import { digest, quickFormat, rescued, watchedCard } from "./support.js";

const CLUSTER = 2048;
const PHOTOS = Array.from({ length: 8 }, (_, seed) =>
  makePhoto({ seed, bytes: 14_000 + 1900 * seed, restartInterval: seed % 2 ? 8 : undefined }),
);
const ORIGINALS = PHOTOS.map(digest);

interface Scene {
  card: Card;
  image: Buffer;
  badSectors: Set<number>;
}

function clusterOf({ card }: Scene, pick: number) {
  const all = card.entries.flatMap((entry) => (entry.isFolder ? [] : entry.clusters));
  return all[pick % all.length];
}

function overwrite(scene: Scene, pick: number, bytes: Uint8Array) {
  scene.card.writeClusters([clusterOf(scene, pick)], bytes);
}

/**
 * Damage comes in whole clusters. No check can see a changed byte in a photo's own notes, or a
 * piece of another photo that holds just as many blocks as it replaced.
 */
const DAMAGE: Record<string, (scene: Scene, a: number, b: number) => void> = {
  zeros: (scene, a) => overwrite(scene, a, Buffer.alloc(CLUSTER)),
  erased: (scene, a) => overwrite(scene, a, Buffer.alloc(CLUSTER, 0xff)),
  noise: (scene, a, b) => overwrite(scene, a, noise(CLUSTER, b)),
  unlinked: (scene, a) => scene.card.link(clusterOf(scene, a), 0),
  crossed: (scene, a, b) => scene.card.link(clusterOf(scene, a), clusterOf(scene, b)),
  moved({ card }, a, b) {
    const files = card.entries.filter((entry) => !entry.isFolder);
    card.setFirstCluster(files[a % files.length], files[b % files.length].clusters[0]);
  },
  shrunk({ card }, a, b) {
    const file = card.files[a % card.files.length];
    card.setSize(file, b % file.size);
  },
  badData: (scene, a) => scene.badSectors.add(scene.card.clusterOffset(clusterOf(scene, a)) / 512),
  badTable: (scene, a) => scene.badSectors.add(a % (scene.card.clusterOffset(2) / 512)),
  cutShort(scene, a) {
    scene.image = scene.image.subarray(0, scene.card.clusterOffset(clusterOf(scene, a)));
  },
  formatted: ({ card }, a) => quickFormat(card.image, a % 2 ? "fat12" : "exfat", 8192),
};

const scenes = fc.record({
  type: fc.constantFrom(...CARD_TYPES.filter((type) => type !== "fat16")),
  seed: fc.nat(1000),
  layout: fc.array(
    fc.record({
      placement: fc.constantFrom(
        "contiguous",
        "fragmented",
        "backwards",
        "in-gaps",
        "over-deleted",
      ),
      deleted: fc.boolean(),
    }),
    { minLength: PHOTOS.length - 1, maxLength: PHOTOS.length - 1 },
  ),
  damage: fc.array(fc.tuple(fc.constantFrom(...Object.keys(DAMAGE)), fc.nat(), fc.nat()), {
    maxLength: 3,
  }),
});

/** Whatever the damage, a file that is called intact or mended is one of the originals. */
export async function checkHonestStates(numRuns: number, seed: number) {
  let reassured = 0;
  const property = fc.asyncProperty(scenes, async ({ layout, damage, ...spec }) => {
    const files = PHOTOS.map((content, at) => ({
      path: `/DCIM/P${at}.JPG`,
      content,
      ...layout[at],
    }));
    const card = buildCard({ ...spec, clusterBytes: CLUSTER, clusters: 400, files });
    const scene = { card, image: card.image, badSectors: new Set<number>() };
    for (const [name, a, b] of damage) DAMAGE[name](scene, a, b);
    const { device } = watchedCard(scene.image, (sector) => scene.badSectors.has(sector));
    const result = await rescued(device, { deleted: true, carve: true }).catch((error) => {
      if (!isCardError(error)) throw error;
      return { files: [], saved: new Map() };
    });
    for (const file of result.files.filter(({ state }) => ["intact", "mended"].includes(state))) {
      const number = /(\d)\.JPG$/.exec(file.kind === "carved" ? "" : file.path)?.[1];
      const allowed = number ? [ORIGINALS[number]] : ORIGINALS;
      expect(allowed, JSON.stringify(file)).toContain(digest(result.saved.get(`/${file.savedAs}`)));
      reassured++;
    }
  });
  await fc.assert(property, { numRuns, seed, endOnFailure: true });
  // A rescue that called nothing intact would pass too.
  expect(reassured).toBeGreaterThan(2 * numRuns);
}
