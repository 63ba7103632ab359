import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { FileSpec } from "../../test/support/cards/index.js";
import { makeClip } from "../../test/support/media/clips.js";
import { makePhoto } from "../../test/support/media/photos.js";
import { cardmend } from "../built-program.js";
import { printTable } from "../markdown-table.js";
import { type BenchCard, builtCard, CACHE, KIB, MIB, photos } from "./cards.js";
import { memoryAgainst, milliseconds, peakMebibytes, race, ratio, verdict } from "./measure.js";

const TARGET_RATIO = 2;
const TARGET_MEBIBYTES = 200;
const CARD_BYTES = 1024 * MIB;
const CLIP_BYTES = 512 * MIB;
const CLUSTER_BYTES = 128 * KIB;
const MADE_PHOTOS = 4;
const MADE_PHOTO_BYTES = 6 * MIB;
/** A folder of real JPEGs to use in place of the made ones. */
const PHOTOS_VARIABLE = "CARDMEND_BENCH_PHOTOS";

function madePhotos(): string {
  const folder = join(CACHE, "made-photos");
  mkdirSync(folder, { recursive: true });
  for (let seed = readdirSync(folder).length; seed < MADE_PHOTOS; seed++) {
    writeFileSync(join(folder, `${seed}.jpg`), makePhoto({ seed, bytes: MADE_PHOTO_BYTES }));
  }
  return folder;
}

function cardOf(name: string, files: () => FileSpec[]): BenchCard {
  const clusters = (2 * CARD_BYTES) / CLUSTER_BYTES;
  return builtCard(name, () => ({
    type: "exfat",
    clusterBytes: CLUSTER_BYTES,
    clusters,
    files: files(),
  }));
}

export interface PhotoCard {
  readonly path: string;
  readonly count: number;
  readonly bytes: number;
  /** The same JPEGs as plain files, each as often as it is on the card. */
  readonly files: readonly string[];
}

/** An exFAT card with about 1 GiB of JPEGs. */
export function photoCard(): PhotoCard {
  const folder = process.env[PHOTOS_VARIABLE] ?? madePhotos();
  const paths = readdirSync(folder)
    .filter((name) => /\.jpg$/i.test(name))
    .map((name) => join(folder, name));
  const contents = paths.map((path) => readFileSync(path));
  const roundBytes = contents.reduce((sum, { length }) => sum + length, 0);
  const rounds = Math.floor(CARD_BYTES / roundBytes);
  const files = new Array<string[]>(rounds).fill(paths).flat();
  const { path } = cardOf(`verify ${basename(folder)} ${roundBytes}`, () =>
    photos(files.length, (index) => ({ content: contents[index % paths.length] })),
  );
  return { path, count: files.length, bytes: rounds * roundBytes, files };
}

/** `verify` on a card of JPEGs, against libjpeg-turbo on the same JPEGs as plain files. */
export function benchVerify(runs: number): void {
  const { path, count, bytes, files } = photoCard();
  const clipCard = cardOf("verify clip", () => [
    { path: "/CLIP.MP4", content: makeClip({ seed: 1, bytes: CLIP_BYTES }) },
  ]);

  const ours = { command: cardmend("verify", path) };
  const oursOnClip = { command: cardmend("verify", clipCard.path) };
  const peer = { command: ["jpeginfo", "-c", ...files] };
  const [ourTime, peerTime, clipTime] = race([ours, peer, oursOnClip], runs);
  const speed = (total: number, time: number): string => `${Math.round(total / time / 1000)} MB/s`;
  const gain = peerTime / ourTime;
  printTable(
    `Checking content: ${count} JPEGs`,
    ["command", "time", "speed", "against jpeginfo", "peak memory"],
    [
      ["jpeginfo -c", milliseconds(peerTime), speed(bytes, peerTime), "", ""],
      [
        "cardmend verify",
        milliseconds(ourTime),
        speed(bytes, ourTime),
        `${ratio(gain)} (${verdict(`${TARGET_RATIO}x`, gain >= TARGET_RATIO)})`,
        memoryAgainst(TARGET_MEBIBYTES, peakMebibytes(ours)),
      ],
      [
        "cardmend verify, one clip of 512 MiB",
        milliseconds(clipTime),
        speed(CLIP_BYTES, clipTime),
        "",
        memoryAgainst(TARGET_MEBIBYTES, peakMebibytes(oursOnClip)),
      ],
    ],
  );
}
