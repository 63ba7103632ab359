import { expect } from "vitest";
import { partitionedBy } from "../partition/disks.js";
import { seededRandom } from "../support/cards/content.js";
import {
  buildCard,
  type Card,
  type CardSpec,
  type CardType,
  mountCard,
  PHOTO_FOLDER,
  photoName,
  readFiles,
  sameBytes,
  sequence,
} from "../support/cards/index.js";
import { makePhoto } from "../support/media/photos.js";
import {
  expectExactUndo,
  expectFsckClean,
  expectRepaired,
  faultsOf,
} from "../support/proof/expectations.js";
import { WatchedCard } from "../support/proof/watched-card.js";

const photos = new Map<string, Buffer>();

/** Photos that decode, of different lengths. */
export function photoFiles(count: number, firstSeed = 1, bytes = 3000) {
  return sequence(firstSeed, count).map((seed, index) => {
    const spec = { seed, bytes: bytes + ((seed * 1777) % bytes) };
    const key = JSON.stringify(spec);
    if (!photos.has(key)) photos.set(key, makePhoto(spec));
    return { path: `${PHOTO_FOLDER}/${photoName(index + 1)}`, content: photos.get(key) };
  });
}

/** A small partitioned card of real photos. */
export function photoCard(type: CardType, spec: Partial<CardSpec> = {}) {
  return buildCard({ type, table: "mbr", clusterBytes: 1024, files: photoFiles(6), ...spec });
}

export const FILLS = ["zeros", "erased", "noise"] as const;
export type Fill = (typeof FILLS)[number];

export function fill(card: Card, from: number, to: number, kind: Fill) {
  const random = seededRandom(from + 1);
  const bytes = Buffer.alloc(to - from, kind === "erased" ? 0xff : 0);
  card.medium.write(from, kind === "noise" ? bytes.map(() => random(0, 255)) : bytes);
}

/** A faulty reader stores its USB command as data, and the rest lands one sector further on. */
export function pushDown(card: Card, from: number, sectors: number) {
  const { sectorBytes } = card.geometry;
  const command = Buffer.alloc(sectorBytes);
  command.write("USBC");
  const pushed = card.medium.read(from, (sectors - 1) * sectorBytes);
  card.medium.write(from, Buffer.concat([command, pushed]));
}

/** How far a failed block at the card's start reaches. */
export const REACH = {
  "the table": (card: Card) => card.geometry.sectorBytes,
  "the main boot sector": (card: Card) => card.sectorOffset(1),
  "both boot sectors": (card: Card) => card.geometry.fatOffsets[0],
  "the first FAT's start": ({ geometry }: Card) => geometry.fatOffsets[0] + geometry.sectorBytes,
  "the FATs": ({ geometry }: Card) => geometry.fatOffsets.at(-1) + geometry.fatBytes,
  "the root": (card: Card) => card.clusterOffset(card.entry("/DCIM").clusters[0]),
  DCIM: (card: Card) => card.clusterOffset(card.entry(PHOTO_FOLDER).clusters[0]),
};

export function deadCard(type, reach: string, kind: Fill = "zeros", spec = {}) {
  const card = photoCard(type, spec);
  fill(card, 0, REACH[reach](card), kind);
  return card;
}

/** The photos that a driver does not find whole under their own names, in any folder. */
export function missingByName(card: Card, medium = card.medium) {
  const seen = [...readFiles(medium)];
  const isSeen = ({ path, bytes }) =>
    seen.some(
      ([at, held]) => at.endsWith(path.slice(path.lastIndexOf("/"))) && sameBytes(held, bytes),
    );
  return card.files.filter((file) => !isSeen(file)).map(({ path }) => path);
}

/** Repairs the card, looks at it as a driver does, and undoes the repair. */
export async function proveRebuild(card: Card, inspect = (_offset: number): void => {}) {
  const watched = WatchedCard.of(card);
  const before = await expectRepaired(watched);
  expect(missingByName(card)).toEqual([]);
  const { disk, volumes } = await watched.audit();
  inspect(volumes[0].summary.offset);
  await expectExactUndo(watched);
  return { faults: faultsOf(before), scheme: disk.scheme, summary: volumes[0].summary };
}

/** A card that had a table gets one again. With its FATs left, it also gets its old figures. */
export async function provePartitioned(context, type: CardType, reach: string, kind: Fill) {
  const card = deadCard(type, reach, kind);
  let volume: Uint8Array;
  const { scheme, summary } = await proveRebuild(card, (offset) => {
    volume = card.image.slice(offset);
    // mtools and some cameras refuse a FAT whose media byte is not the boot sector's.
    for (const fat of mountCard(card.image).geometry.fatOffsets) expect(card.image[fat]).toBe(0xf8);
  });
  expect(scheme).toBe("mbr");
  expect(summary.serial).not.toBe("0000-0000");
  if (REACH[reach](card) <= card.geometry.fatOffsets[0]) {
    expect(summary).toMatchObject({ type, offset: card.geometry.offset, label: "CAMERA" });
  }
  expectFsckClean(context, { volume, type: summary.type });
}

export const BASIC_DATA = "EBD0A0A2-B9E5-4433-87C0-68B6B72699C7";

/** A card of photos behind a GPT that sfdisk wrote. */
export function gptCard(type: CardType) {
  const script = `label: gpt\nstart=2048, type=${BASIC_DATA}`;
  const { disk } = partitionedBy("sfdisk", ["-q"], script, 8 * 2 ** 20);
  disk.poke(2048 * 512, photoCard(type, { table: "none" }).image);
  return disk;
}
