import { expect, test } from "vitest";
import { JpegValidator } from "../../src/media/jpeg/validator.js";
import { outcomes } from "./layout.js";
import { photosInTurns } from "./many-photos.js";

async function workFor(count: number) {
  const layout = photosInTurns(count);
  const { push } = JpegValidator.prototype;
  let decoded = 0;
  // A spy would keep every call's bytes.
  JpegValidator.prototype.push = function (bytes) {
    decoded += bytes.length;
    return push.call(this, bytes);
  };
  try {
    const results = outcomes(layout.files, await layout.undelete());
    expect(results.filter((result) => result.includes("wrong"))).toEqual([]);
    const checked = results.filter((result) => result === "checked").length;
    expect(checked).toBeGreaterThan(0.95 * count);
  } finally {
    JpegValidator.prototype.push = push;
  }
  return { decoded, ...layout.counted.io, used: layout.next * layout.clusterBytes };
}

test("ten times the photos in turns take about ten times the reading and decoding", async () => {
  const [few, many] = [await workFor(2000), await workFor(20_000)];
  console.info({ few, many });
  expect(many.decoded).toBeLessThan(12 * few.decoded);
  expect(many.decoded).toBeLessThan(4 * many.used);
  // The larger card does not fit the cache, so each round reads it again.
  expect(many.bytesRead).toBeLessThan(4 * many.used);
  expect(many.reads).toBeLessThan(20_000 / 10);
});
