import { join } from "node:path";
import { auditDevice } from "../../src/audit/audit.js";
import { CountingDevice } from "../../src/device/counting-device.js";
import type { Card, CardSpec } from "../../test/support/cards/index.js";
import { makePhoto } from "../../test/support/media/photos.js";
import { cardmend } from "../built-program.js";
import { printTable, type Row } from "../markdown-table.js";
import { type BenchCard, builtCard, CACHE, KIB, MIB, photos } from "./cards.js";
import { peakMebibytes, verdict } from "./measure.js";
import { SlowReader } from "./slow-reader.js";

const MEMORY_TARGET = 400;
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
  return [
    name,
    device.io.reads,
    device.io.bytesRead,
    verdict(`${peak} MiB`, peak <= MEMORY_TARGET),
  ];
}

export async function benchDamaged(): Promise<void> {
  printTable(
    "Damaged cards: what an audit reads, and the memory of a planned repair",
    ["card", "requests", "bytes read", `peak memory (${MEMORY_TARGET} MiB)`],
    [
      await row("FAT32, both FATs zeroed, 20,000 photos", photosWithoutFats(20_000, 4 * KIB)),
      await row("FAT32, both FATs zeroed, 200,000 photos", photosWithoutFats(200_000, KIB / 2)),
      await row("exFAT, a file of 12 GB whose size is 0", clipWithoutSize()),
    ],
  );
}
