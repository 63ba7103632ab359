import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Layout, outcomes } from "../reassemble/layout.js";
import { seededRandom } from "../support/cards/content.js";
import { skipUnless } from "../support/tools.js";

const MEDIA = "../shared/media";

test.for([4096, 32_768, 131_072])(
  "real photos that were written in turns come back from clusters of %i bytes",
  async (clusterBytes, context) => {
    skipUnless(context, existsSync(MEDIA), `${MEDIA} is missing`);
    // Long headers and trailers hold nothing to decode, so a break in one is a stated limit.
    const photos = readdirSync(MEDIA)
      .filter((name) => name.endsWith(".jpg") && !/flir|ultrahdr/.test(name))
      .map((name) => [name, readFileSync(join(MEDIA, name))] as const)
      .filter(([, bytes]) => bytes.at(-1) === 0xd9);
    const random = seededRandom(clusterBytes);
    const layout = new Layout(clusterBytes, (32 << 20) / clusterBytes);
    const least = Math.ceil(98_304 / clusterBytes);
    for (let at = 0; at < photos.length; at += 3) {
      layout.inTurns(Object.fromEntries(photos.slice(at, at + 3)), () => random(least, 4 * least));
    }
    for (const results of [await layout.undelete(), await layout.carve()]) {
      const found = outcomes(layout.files, results);
      expect(found.filter((outcome) => outcome.includes("wrong"))).toEqual([]);
      expect(found.filter((outcome) => outcome === "checked").length).toBeGreaterThan(
        photos.length / 2,
      );
    }
  },
);
