import { expect } from "vitest";
import { readFiles, type SeenFiles, sameBytes, sequence, startsWith } from "../cards/index.js";
import { needTools } from "../tools.js";
import { openImage, unpack } from "./images.js";
import { WatchedCard } from "./watched-card.js";

export const PARTITION_OFFSET = 4 * 2 ** 20;
export const MOVIE = "/DCIM/100CANON/MVI_0006.MOV";

export function pulledCard(context, name: string) {
  needTools(context, "xz");
  const path = unpack(`test/fixtures/pulled-cards/${name}.img.xz`);
  const watched = new WatchedCard(openImage(path));
  return { path, watched, files: () => readFiles(watched.medium) };
}

/** Each file on these cards is its own name, line after line. */
function contentOf(path: string, size: number) {
  return Buffer.alloc(size, `${path.split("/").pop()}\n`);
}

export function expectPhotosWhole(files: SeenFiles) {
  for (const number of sequence(1, 5)) {
    const path = `/DCIM/100CANON/IMG_000${number}.JPG`;
    expect(sameBytes(files.get(path), contentOf(path, number * 100_000)), path).toBe(true);
  }
}

/** The movie keeps its recorded size, and a file named after it holds the rest of what was written. */
export function expectTailSaved(files: SeenFiles, recorded: number, written: number) {
  const movie = contentOf(MOVIE, written);
  expect(sameBytes(files.get(MOVIE), movie.subarray(0, recorded))).toBe(true);
  expect(startsWith(files.get("/FOUND.000/MVI_0006.MOV.tail"), movie.subarray(recorded))).toBe(
    true,
  );
}

export function expectMovieGrown(files: SeenFiles, written: number) {
  expect(startsWith(files.get(MOVIE), contentOf(MOVIE, written))).toBe(true);
}
