import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { readTree } from "../support/cards/judges.js";
import { runCli } from "../support/run-cli.js";
import { digest, digestsOf, mtoolsCard, run } from "./support.js";

export const PHOTOREC_TOOLS = ["mkfs.fat", "mkfs.exfat", "mcopy", "photorec"];

const FORMATS = {
  FAT32: (path: string) => run("mkfs.fat", "-F32", "-s1", path),
  exFAT: (path: string) => run("mkfs.exfat", "-c", "32K", path),
};

/**
 * Puts photos on a card, in one piece each or in the holes that deletions left, quick-formats it,
 * and counts those that each program gives back byte for byte.
 */
export async function compareWithPhotorec(
  photos: Uint8Array[],
  fragmented: boolean,
  format: keyof typeof FORMATS,
) {
  const kilobytes = photos.reduce((sum, bytes) => sum + Math.ceil(bytes.length / 1024), 0);
  const card = mtoolsCard(49_152 + 2 * kilobytes, ["-F16", "-s16"]);
  const named = (list: Uint8Array[], prefix: string) =>
    Object.fromEntries(list.map((bytes, at) => [`${prefix}${1000 + at}.JPG`, bytes]));
  // Keeps the photos clear of what the formats write, which nothing could bring back.
  card.put({ FILLER: Buffer.alloc(4 << 20) });
  card.mtool("mmd", "::DCIM");
  const half = fragmented ? Math.floor(photos.length / 2) : 0;
  if (fragmented) {
    const holes = photos.slice(0, half).flatMap((bytes, at) => [
      [`HOLE${at}`, Buffer.alloc(photos[half + at].length >> 1)],
      [`A${at}.JPG`, bytes],
    ]);
    card.put(Object.fromEntries(holes), "DCIM");
    card.mtool("mdel", "::DCIM/HOLE*");
  }
  card.put(named(photos.slice(half), "IMG_"), "DCIM");

  const exactIn = (folder: string) => {
    const found = digestsOf(readTree(folder).values());
    return photos.filter((bytes) => found.includes(digest(bytes))).length;
  };
  const [ours, theirs] = ["ours", "theirs"].map((name) => join(card.folder, name));
  FORMATS[format](card.path);
  await runCli(["rescue", card.path, "--out", ours, "--carve"]);
  mkdirSync(theirs);
  run(
    "photorec",
    "/d",
    join(theirs, "found"),
    "/cmd",
    card.path,
    "partition_none,wholespace,search",
  );
  return { photos: photos.length, cardmend: exactIn(ours), photorec: exactIn(theirs) };
}
