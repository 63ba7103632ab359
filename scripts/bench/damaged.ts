import { rmSync } from "node:fs";
import { join } from "node:path";
import { auditDevice } from "../../src/audit/audit.js";
import { CountingDevice } from "../../src/device/counting-device.js";
import type { Card, CardSpec } from "../../test/support/cards/index.js";
import { makeClip } from "../../test/support/media/clips.js";
import { makePhoto } from "../../test/support/media/photos.js";
import { cardmend } from "../built-program.js";
import { printTable, type Row } from "../markdown-table.js";
import { type BenchCard, builtCard, CACHE, KIB, MIB, photos } from "./cards.js";
import { memoryAgainst, mustRun, peakMebibytes } from "./measure.js";
import { SlowReader } from "./slow-reader.js";

const MEMORY_TARGET = 400;
const COPY_MEMORY_TARGET = 256;
const CROSS_LINK_BYTES = 600 * MIB;
const DISTINCT_PHOTOS = 16;

function zeroFats(card: Card): void {
  for (const offset of card.geometry.fatOffsets) card.fill(offset, card.geometry.fatBytes, 0);
}

function photosWithoutFats(count: number, clusterBytes: number): BenchCard {
  const spec = (): CardSpec => {
    const contents = Array.from({ length: DISTINCT_PHOTOS }, (_, seed) =>
      makePhoto({ seed, bytes: 3 * clusterBytes - 100 }),
    );
    const files = photos(count, (index) => ({ content: contents[index % DISTINCT_PHOTOS] }));
    return { type: "fat32", clusterBytes, clusters: 4 * count, files };
  };
  return builtCard(`${count} photos, no FATs`, spec, zeroFats);
}

function clipWithoutSize(): BenchCard {
  const files = [{ path: "/DCIM/CLIP.MP4", size: 12_000 * MIB, content: "unwritten" } as const];
  return builtCard(
    "12 GB of size 0",
    () => ({ type: "exfat", clusterBytes: 128 * KIB, clusters: 100_000, files }),
    (card) => card.setSize(card.files[0], 0),
  );
}

/** Two entries that lead to one clip, so that a repair must copy all of it. */
function crossLinkedClip(): BenchCard {
  const spec = (): CardSpec => {
    const content = makeClip({ seed: 1, bytes: CROSS_LINK_BYTES });
    const files = [
      { path: "/DCIM/A.MP4", content },
      { path: "/DCIM/B.MP4", size: 0 },
    ];
    return { type: "fat32", clusterBytes: 32 * KIB, clusters: 70_000, files };
  };
  return builtCard("cross-linked clip", spec, (card) => {
    const [clip, other] = card.files;
    card.setFirstCluster(other, clip.clusters[0]);
    card.setSize(other, clip.size);
  });
}

/** The copy is made only when it is written, so this repairs a copy of the card. */
function copyRow(): Row {
  const [card, journal] = [join(CACHE, "repaired.img"), join(CACHE, "journals")];
  mustRun("cp", "--sparse=always", crossLinkedClip().path, card);
  const peak = peakMebibytes({ command: cardmend("repair", card, "--yes", "--journal", journal) });
  mustRun("fsck.fat", "-n", card);
  for (const made of [card, journal]) rmSync(made, { recursive: true });
  return [
    "FAT32, a cross-link of 600 MiB, repaired",
    "",
    "",
    memoryAgainst(COPY_MEMORY_TARGET, peak),
  ];
}

async function row(name: string, { path }: BenchCard): Promise<Row> {
  const device = new CountingDevice(new SlowReader(path, Number.POSITIVE_INFINITY));
  await auditDevice(device);
  await device.close();
  const command = cardmend(
    "repair",
    path,
    "--dry-run",
    "--json",
    "--journal",
    join(CACHE, "journals"),
  );
  const peak = peakMebibytes({ command });
  return [name, device.io.reads, device.io.bytesRead, memoryAgainst(MEMORY_TARGET, peak)];
}

export async function benchDamaged(): Promise<void> {
  printTable(
    "Damaged cards: what an audit reads, and the memory of a planned repair",
    ["card", "requests", "bytes read", "peak memory"],
    [
      await row("FAT32, both FATs zeroed, 20,000 photos", photosWithoutFats(20_000, 4 * KIB)),
      await row("FAT32, both FATs zeroed, 200,000 photos", photosWithoutFats(200_000, KIB / 2)),
      await row("exFAT, a file of 12 GB whose size is 0", clipWithoutSize()),
      copyRow(),
    ],
  );
}
