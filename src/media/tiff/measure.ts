import type { ByteSource, Measure } from "../byte-source.js";
import { readContents } from "./contents.js";

const MAX_SENSOR_BYTES = 400_000_000;

/** A TIFF-based file ends with the last thing that any of its directories points to. */
export async function measureTiff(source: ByteSource): Promise<Measure | null> {
  const contents = await readContents(source);
  if (!contents) return null;
  const { images, previews, openEndedAt, end, hasLostDirectory } = contents;
  if (openEndedAt !== null) {
    const bytes = Math.min(source.bytes - openEndedAt, MAX_SENSOR_BYTES);
    const payload = [{ offset: openEndedAt, bytes }];
    return { verdict: "unbounded", bytes: openEndedAt + bytes, payload, previews };
  }
  // Exif blocks and maker notes start as a TIFF does, but hold no image.
  if (images.length === 0) return null;
  return {
    verdict: end > source.bytes || hasLostDirectory ? "broken" : "complete",
    bytes: Math.min(end, source.bytes),
    payload: images.flatMap(({ pieces }) => pieces).sort((a, b) => a.offset - b.offset),
    previews,
  };
}
