import { seededRandom } from "../support/cards/content.js";
import { makePhoto } from "../support/media/photos.js";
import { Layout } from "./layout.js";

/** Making a photo takes longer than finding it, so the pictures recur, far apart. */
const PICTURES = 500;

/** Small photos of one camera, written two at a time in turns, each in about three pieces. */
export function photosInTurns(count: number) {
  const pictures = Array.from({ length: Math.min(count, PICTURES) }, (_, seed) =>
    makePhoto({ seed, width: 128, height: 128 }),
  );
  const layout = new Layout(1024, count * 16);
  const random = seededRandom(1);
  for (let at = 0; at < count; at += 2) {
    const pair = [at, at + 1].map((index) => [`${index}.JPG`, pictures[index % PICTURES]]);
    layout.inTurns(Object.fromEntries(pair), () => random(2, 3));
  }
  return layout;
}
