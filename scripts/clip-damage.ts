// Damages the clips that it is given, and counts how often cardmend and FFmpeg each notice.
//   npx tsx scripts/clip-damage.ts CLIP CLIP...

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { ERASED_BYTE, KIB, roundDown } from "../src/base/bytes.js";
import { sourceOfBytes } from "../src/media/byte-source.js";
import { validateFile } from "../src/media/validate-file.js";
import { noise, overwritten } from "../test/support/media/clips-cut.js";
import { decodeClip } from "../test/support/media/clips-ffmpeg.js";
import { printTable } from "./markdown-table.js";

const CLUSTER_BYTES = 4 * KIB;
const PLACES = [0.3, 0.6];
const LENGTHS = { "4 KiB": CLUSTER_BYTES, "64 KiB": 64 * KIB, "to the end": Infinity };
const FILLS: Record<string, (length: number, other: Uint8Array) => Uint8Array> = {
  zeros: (length) => new Uint8Array(length),
  "0xFF": (length) => new Uint8Array(length).fill(ERASED_BYTE),
  noise: (length) => noise(length),
  "another clip": (length, other) =>
    new Uint8Array(length).map(
      (_, at) => other[(at + roundDown(other.length / 4, CLUSTER_BYTES)) % other.length],
    ),
};

const paths = process.argv.slice(2);
const clips = paths.map((path) => new Uint8Array(readFileSync(path)));
const folder = mkdtempSync(join(tmpdir(), "cardmend-damage-"));

async function noticedBy(
  name: string,
  bytes: Uint8Array,
): Promise<[ours: boolean, theirs: boolean]> {
  const { state } = await validateFile(name, sourceOfBytes(bytes));
  writeFileSync(join(folder, name), bytes);
  return [state !== "whole", decodeClip(join(folder, name)).complaints !== ""];
}

async function row(fill: string, extent: string, length: number): Promise<string[]> {
  const results: [boolean, boolean][] = [];
  for (const [index, clip] of clips.entries()) {
    for (const place of PLACES) {
      const at = roundDown(clip.length * place, CLUSTER_BYTES);
      const bytes = FILLS[fill](
        Math.min(length, clip.length - at),
        clips[(index + 1) % clips.length],
      );
      results.push(await noticedBy(basename(paths[index]), overwritten(clip, at, bytes)));
    }
  }
  const counts = [
    results,
    results.filter(([ours]) => ours),
    results.filter(([, theirs]) => theirs),
    results.filter(([ours, theirs]) => theirs && !ours),
  ];
  return [`${fill}, ${extent}`, ...counts.map(({ length }) => String(length))];
}

try {
  for (const [index, clip] of clips.entries()) {
    const objections = await noticedBy(basename(paths[index]), clip);
    if (objections.includes(true)) throw new Error(`${paths[index]} is not whole to begin with.`);
  }
  const rows: string[][] = [];
  for (const fill of Object.keys(FILLS)) {
    for (const [extent, length] of Object.entries(LENGTHS))
      rows.push(await row(fill, extent, length));
  }
  printTable("Damage noticed", ["damage", "cases", "cardmend", "FFmpeg", "only FFmpeg"], rows);
} finally {
  rmSync(folder, { recursive: true });
}
