import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fixture, withSecondPicture, withThumbnail } from "../media/samples.js";
import { sequence } from "../support/cards/index.js";
import { readTree } from "../support/cards/judges.js";
import { scratchFolder } from "../support/run-cli.js";
import { needTools } from "../support/tools.js";
import { compareWithPhotorec, PHOTOREC_TOOLS } from "./photorec.js";
import { run } from "./support.js";

let photos: Uint8Array[] | undefined;

/** Set CARDMEND_PHOTOS to a folder of up to 200 MB of JPEGs to compare on those instead. */
function ownPhotos() {
  const folder = process.env.CARDMEND_PHOTOS;
  if (!folder) return undefined;
  const jpegs = [...readTree(folder)].filter(([path]) => /\.jpe?g$/i.test(path));
  return jpegs.sort(([a], [b]) => (a < b ? -1 : 1)).map(([, bytes]) => bytes);
}

/** Twelve JPEGs by libjpeg, with Exif thumbnails: three progressive, three with a second picture. */
function makePhotos() {
  const folder = scratchFolder();
  return sequence(0, 12).map((number) => {
    const path = join(folder, `${number}.jpg`);
    const picture = ["-seed", `${number}`, "-size", `${400 + 16 * number}x300`, "plasma:"];
    const interlace = number % 4 === 1 ? "Plane" : "None";
    run("convert", ...picture, "-strip", "-quality", "92", "-interlace", interlace, path);
    const jpeg = readFileSync(path);
    const whole = number % 4 === 2 ? withSecondPicture(jpeg, fixture("baseline.jpg")) : jpeg;
    return withThumbnail(whole, number);
  });
}

test.for([
  ["in one piece", "FAT32"],
  ["fragmented", "exFAT"],
] as const)(
  "photos %s come back after a format as %s, no fewer than with PhotoRec",
  async ([layout, format], context) => {
    needTools(context, "convert", ...PHOTOREC_TOOLS);
    photos ??= ownPhotos() ?? makePhotos();
    const counts = await compareWithPhotorec(photos, layout === "fragmented", format);
    console.log(layout, counts);
    expect(counts.photorec).toBeGreaterThan(0);
    expect(counts.cardmend).toBe(photos.length);
  },
);
