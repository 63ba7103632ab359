import { readFileSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { expect } from "vitest";
import { sourceOfBytes } from "../../src/media/byte-source.js";
import { validateFile } from "../../src/media/validate-file.js";
import { cutOff, rebuild } from "../support/media/clips-cut.js";
import { decodeClip, displayOrder, packetsOf, soundOf } from "../support/media/clips-ffmpeg.js";
import { scratchFolder } from "../support/run-cli.js";

export function fixture(name: string) {
  return new Uint8Array(readFileSync(new URL(`../media/fixtures/${name}`, import.meta.url)));
}

export function verdictOf(name: string, bytes: Uint8Array) {
  return validateFile(name, sourceOfBytes(bytes));
}

export function saved(name: string, bytes: Uint8Array) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, bytes);
  return path;
}

/** Cuts the clip at `path` off, rebuilds it, and has FFmpeg compare the two. */
export async function expectRebuilt(path: string, like: Uint8Array | undefined, share: number) {
  const { bytes, end } = cutOff(new Uint8Array(readFileSync(path)), share);
  const { copy } = await rebuild(bytes, like);
  const out = saved(`copy${extname(path)}`, copy);
  const [video, sound] = ["v:0", "a:0"].map((stream) =>
    packetsOf(path, stream).filter((packet) => packet.end <= end),
  );

  const rebuilt = packetsOf(out, "v:0").slice(0, video.length);
  expect(displayOrder(rebuilt)).toEqual(displayOrder(video));
  const decoded = decodeClip(out);
  const original = decodeClip(path);
  expect(decoded.frames.length).toBeGreaterThan(0);
  expect(original.frames).toEqual(expect.arrayContaining(decoded.frames));
  if (!original.complaints) expect(decoded.complaints).toBe("");

  const heard = Math.floor(0.95 * sound.reduce((sum, packet) => sum + packet.bytes, 0));
  expect(soundOf(out).subarray(0, heard).equals(soundOf(path).subarray(0, heard))).toBe(true);
  expect(await verdictOf("copy.mp4", copy)).toMatchObject({ state: "whole" });
  return out;
}
