import { asciiBytes, concatBytes, KIB, MIB } from "../base/bytes.js";
import { u32be } from "../base/layout.js";
import { drawPhoto } from "./photo.js";

export interface DemoFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

const PHOTO_COUNT = 24;
const SMALLEST_PHOTO = 300 * KIB;
const CLIP_BYTES = 4 * MIB;
const BOX_SIZE = u32be(0);

/** An evening's photos, each of another size, and last the clip that was being recorded. */
export function demoFiles(): DemoFile[] {
  const photos = Array.from({ length: PHOTO_COUNT }, (_, index) => ({
    name: `IMG_${String(index + 1).padStart(4, "0")}.JPG`,
    bytes: drawPhoto(index / PHOTO_COUNT, SMALLEST_PHOTO + ((index * 7) % PHOTO_COUNT) * 16 * KIB),
  }));
  return [...photos, { name: `MVI_00${PHOTO_COUNT + 1}.MP4`, bytes: unfinishedClip() }];
}

/**
 * It starts as an MP4 does. Like a recording that was cut off, it has no index and does not play.
 */
function unfinishedClip(): Uint8Array {
  const frames = asciiBytes("frame ".repeat(KIB));
  const footage = new Array(Math.floor(CLIP_BYTES / frames.length)).fill(frames);
  return concatBytes([
    box("ftyp", asciiBytes("mp42\0\0\0\0mp42isom")),
    box("mdat", concatBytes(footage)),
  ]);
}

function box(type: string, body: Uint8Array): Uint8Array {
  const bytes = concatBytes([new Uint8Array(BOX_SIZE.size), asciiBytes(type), body]);
  BOX_SIZE.set(bytes, bytes.length);
  return bytes;
}
