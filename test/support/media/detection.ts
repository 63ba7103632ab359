import { spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sourceOfBytes } from "../../../src/media/byte-source.js";
import { validateFile } from "../../../src/media/validate-file.js";
import { makeContent, seededRandom } from "../cards/content.js";

export const FILLS = ["zeros", "0xFF", "noise", "another photo"] as const;
export const REACHES = ["4 KiB in the middle", "to the end"] as const;
const CLUSTER = 4096;

export interface Trial {
  fill: (typeof FILLS)[number];
  reach: (typeof REACHES)[number];
  photo: number;
  at: number;
  libjpegSees: boolean;
  cardmendSees: boolean;
}

/**
 * Damages each photo in each way at `places` clusters, anywhere but the first and the last, and
 * asks cardmend and `jpeginfo -c`. The other photo is the next one in the list.
 */
export async function detectionTrials(photos: Buffer[], places: number, folder: string) {
  const random = seededRandom(7);
  const trials: Trial[] = [];
  for (const [photo, whole] of photos.entries()) {
    const other = photos[(photo + 1) % photos.length];
    const fillers = {
      zeros: Buffer.alloc(whole.length),
      "0xFF": Buffer.alloc(whole.length, 0xff),
      noise: makeContent("noise", whole.length, random),
      "another photo": Buffer.alloc(whole.length, other.subarray(other.length >> 2)),
    };
    const own: Omit<Trial, "libjpegSees">[] = [];
    for (const fill of FILLS) {
      for (const reach of REACHES) {
        for (let place = 0; place < places; place++) {
          const at = CLUSTER * random(1, Math.floor(whole.length / CLUSTER) - 2);
          const bytes = Buffer.from(whole);
          fillers[fill].copy(bytes, at, at, reach === "to the end" ? bytes.length : at + CLUSTER);
          if (bytes.equals(whole)) continue;
          writeFileSync(join(folder, `${own.length}.jpg`), bytes);
          const { state } = await validateFile("photo.jpg", sourceOfBytes(bytes));
          own.push({ fill, reach, photo, at, cardmendSees: state !== "whole" });
        }
      }
    }
    const names = own.map((_, index) => `${index}.jpg`);
    const { stdout } = spawnSync("jpeginfo", ["-c", ...names], { cwd: folder, encoding: "latin1" });
    const passed = new Set(
      Array.from(stdout.matchAll(/^(\d+)\.jpg .* \[?OK\]? *$/gm), ([, index]) => Number(index)),
    );
    trials.push(...own.map((trial, index) => ({ ...trial, libjpegSees: !passed.has(index) })));
    for (const name of names) rmSync(join(folder, name));
  }
  return trials;
}

export function detectionTable(trials: Trial[]) {
  const rows = FILLS.flatMap((fill) =>
    REACHES.map((reach) => {
      const some = trials.filter((trial) => trial.fill === fill && trial.reach === reach);
      const count = (test: (trial: Trial) => boolean) => some.filter(test).length;
      const cells = [
        `${fill}, ${reach}`,
        some.length,
        count((trial) => trial.cardmendSees),
        count((trial) => trial.libjpegSees),
        count((trial) => trial.libjpegSees && !trial.cardmendSees),
      ];
      return `| ${cells.join(" | ")} |`;
    }),
  );
  return [
    "| damage | trials | cardmend | libjpeg | libjpeg alone |",
    "|---|---|---|---|---|",
    ...rows,
  ].join("\n");
}
