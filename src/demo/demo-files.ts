import { KIB } from "../base/bytes.js";
import { clipFile } from "./clip-file.js";
import { filmSunset } from "./footage.js";
import { drawPhoto } from "./photo.js";

export interface DemoFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

const PHOTO_COUNT = 24;
const SMALLEST_PHOTO = 300 * KIB;
const CLIP_SECONDS = { finished: 1, unfinished: 10 };

/** An evening's photos, each of another size, then a clip, and last the one that was cut off. */
export function demoFiles(): DemoFile[] {
  const photos = Array.from({ length: PHOTO_COUNT }, (_, index) => ({
    name: `IMG_${String(index + 1).padStart(4, "0")}.JPG`,
    bytes: drawPhoto(index / PHOTO_COUNT, SMALLEST_PHOTO + ((index * 7) % PHOTO_COUNT) * 16 * KIB),
  }));
  const finished = filmSunset(0, CLIP_SECONDS.finished);
  const unfinished = filmSunset(CLIP_SECONDS.finished, CLIP_SECONDS.unfinished);
  return [
    ...photos,
    { name: `MVI_00${PHOTO_COUNT}.MP4`, bytes: clipFile(finished, "last") },
    { name: `MVI_00${PHOTO_COUNT + 1}.MP4`, bytes: clipFile(unfinished, "none") },
  ];
}
