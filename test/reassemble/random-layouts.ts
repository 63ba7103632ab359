import { expect } from "vitest";
import { isCertain } from "../../src/reassemble/placement.js";
import { seededRandom } from "../support/cards/content.js";
import { makeClip } from "../support/media/clips.js";
import { makePhoto } from "../support/media/photos.js";
import { makeRaw } from "../support/media/raws.js";
import { Layout } from "./layout.js";

const MAKERS = [
  ["JPG", (seed: number) => makePhoto({ seed, width: 320, height: 160 })],
  ["JPG", (seed: number) => makePhoto({ seed, width: 320, height: 160, restartInterval: 20 })],
  ["MP4", (seed: number) => makeClip({ seed, bytes: 50_000 })],
  ["DNG", (seed: number) => makeRaw({ seed, bytes: 40_000 })],
] as const;

/**
 * Writes files in turns, damages the photos, and requires that whatever is called certain is its
 * original. Returns how many are. Only photos are damaged, since other data in the middle of a
 * video frame cannot be seen without a video decoder.
 */
export async function tryRandomLayout(seed: number) {
  const random = seededRandom(seed);
  const layout = new Layout([1024, 2048, 4096][random(0, 2)]);
  for (let group = 0; group < 2; group++) {
    const files = Array.from({ length: random(1, 3) }, (_, at) => {
      const [extension, make] = MAKERS[random(0, MAKERS.length - 1)];
      return [`${group}${at}.${extension}`, make(seed * 10 + group * 3 + at)] as const;
    });
    const most = random(1, 12);
    layout.inTurns(Object.fromEntries(files), () => random(1, most));
  }
  const { clusterBytes, heap } = layout;
  for (const { name, clusters } of layout.files) {
    if (!name.endsWith("JPG") || random(0, 2) > 0) continue;
    const other = layout.peek(heap.offsetOf(random(2, layout.next - 1)), clusterBytes);
    const junk = [other, other, Buffer.alloc(clusterBytes), Buffer.alloc(clusterBytes, 0xff)];
    layout.write(clusters[random(1, clusters.length - 1)], junk[random(0, 3)]);
  }

  let certain = 0;
  for (const way of ["undelete", "carve"] as const) {
    for (const [at, result] of (await layout[way]()).entries()) {
      if (!isCertain(result)) continue;
      const { name, bytes } = layout.files[at];
      expect(result.data.equals(bytes), `seed ${seed}, ${way}, ${name}`).toBe(true);
      certain++;
    }
  }
  return certain;
}
