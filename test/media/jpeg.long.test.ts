import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { seededRandom } from "../support/cards/content.js";
import { needTools } from "../support/tools.js";
import { check, latin1, noise } from "./samples.js";

/** Bands of black, white, a gradient and noise, whose codes include long runs of 0x00 and 0xFF. */
function bands(width: number, height: number, random) {
  const pixels = noise(width * height * 3, random(1, 1000));
  for (let at = 0; at < pixels.length; ) {
    const band = pixels.subarray(at, at + random(1, pixels.length));
    const kind = random(0, 3);
    if (kind < 2) band.fill(kind * 255);
    if (kind === 2) band.set(band.map((_, index) => (index / 3) % width));
    at += band.length;
  }
  return Buffer.concat([latin1(`P6 ${width} ${height} 255\n`), pixels]);
}

test("whatever libjpeg writes is whole, in pieces of any size", async (context) => {
  needTools(context, "cjpeg");
  const random = seededRandom(3);
  const oneOf = (...choices: string[]) => choices[random(0, choices.length - 1)];
  for (let round = 0; round < 300; round++) {
    const options = [
      `-quality ${oneOf("5", "50", "92", "100")}`,
      `-sample ${oneOf("1x1", "2x1", "1x2", "2x2", "4x1", "3x2")}`,
      oneOf("-baseline", "-optimize", "-progressive", "-progressive"),
      oneOf("-restart 0", "-restart 0", "-restart 1", `-restart ${random(1, 40)}B`),
      oneOf("-dct int", "-dct int", "-grayscale", "-rgb"),
    ].join(" ");
    const input = bands(random(1, 700), random(1, 500), random);
    const bytes = execFileSync("cjpeg", options.split(" "), {
      input,
      stdio: "pipe",
      maxBuffer: 2 ** 24,
    });
    for (const piece of [random(40, 5000), bytes.length]) {
      const { state, depth } = await check("A.JPG", bytes, piece, { seams: round % 2 === 0 });
      expect([round, options, state, depth]).toEqual([round, options, "whole", "data"]);
    }
  }
});
