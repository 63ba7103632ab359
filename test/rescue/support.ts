import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { auditDevice } from "../../src/audit/audit.js";
import { CardError } from "../../src/base/card-error.js";
import type { BlockDevice } from "../../src/device/block-device.js";
import { type RescueOptions, rescue } from "../../src/rescue/rescue.js";
import { cameraFiles } from "../support/cards/camera-card.js";
import { buildCard, type CardType, sequence } from "../support/cards/index.js";
import { runTool } from "../support/cards/judges.js";
import { makeClip } from "../support/media/clips.js";
import { makePhoto } from "../support/media/photos.js";
import { makeRaw } from "../support/media/raws.js";
import { MemoryDevice } from "../support/memory-device.js";
import { scratchFolder } from "../support/run-cli.js";
import { memoryDestination } from "./memory-destination.js";

export { memoryDestination };

export function digest(bytes: Uint8Array | undefined) {
  return bytes && createHash("md5").update(bytes).digest("hex");
}

export function digestsOf(files: Iterable<Uint8Array>) {
  return [...files].map(digest).sort();
}

/** Rescues a card into memory. `named` is what the result says of one path on the card. */
export async function rescued(
  card: Uint8Array | BlockDevice,
  options: RescueOptions = {},
  destination = memoryDestination(),
) {
  const device = card instanceof Uint8Array ? MemoryDevice.fromBytes(card) : card;
  const { volumes } = await auditDevice(device);
  const result = await rescue(device, volumes, destination, options);
  const { saved } = destination;
  const named = (path: string) => {
    const file = result.files.find((other) => other.path === path);
    return file && { ...file, digest: digest(saved.get(`/${file.savedAs}`)) };
  };
  return { ...result, saved, named };
}

/** The camera card's files, with media that pass their checks. */
export function decodingFiles(scatter: boolean) {
  return cameraFiles(512, scatter).map((file, seed) => {
    const make = { jpeg: makePhoto, mp4: makeClip, cr2: makeRaw }[`${file.content}`];
    return make
      ? { ...file, content: make({ seed, bytes: Math.max(file.size, 8000) }), size: undefined }
      : file;
  });
}

export function run(tool: string, ...args: string[]) {
  const { status, output } = runTool(tool, args);
  expect(status, output).toBe(0);
  return output;
}

/** A FAT image that mkfs.fat makes and mtools writes to. Leave out `format` for 2 KiB FAT16. */
export function mtoolsCard(kilobytes = 16_384, format = ["-F16", "-s4"]) {
  const folder = scratchFolder();
  const path = join(folder, "card.img");
  run("mkfs.fat", "-C", ...format, path, String(kilobytes));
  const mtool = (tool: string, ...args: string[]) => run(tool, "-i", path, ...args);
  const put = (files: Record<string, Uint8Array>, into = "") => {
    const sources = Object.entries(files).map(([name, bytes]) => {
      writeFileSync(join(folder, name), bytes);
      return join(folder, name);
    });
    mtool("mcopy", ...sources, `::${into}`);
  };
  return { path, folder, mtool, put, device: () => MemoryDevice.load(path) };
}

/** A card that notes every request. `reads` has the sectors of those that worked. */
export function watchedCard(image: Uint8Array, isBad = (_sector: number) => false) {
  const medium = MemoryDevice.fromBytes(image);
  const events: { first: number; count: number; failed: boolean }[] = [];
  const device = {
    sectorSize: 512,
    sectorCount: medium.sectorCount,
    onRead: (_first: number, _count: number) => {},
    async read(first: number, into: Uint8Array) {
      const count = into.length / 512;
      const failed = sequence(first, count).some(isBad);
      events.push({ first, count, failed });
      device.onRead(first, count);
      if (failed) throw new CardError("unreadable", "No.");
      await medium.read(first, into);
    },
    write: () => Promise.reject(new Error("A rescue wrote to the card.")),
    flush: async () => {},
    close: async () => {},
  };
  const sectorsRead = () =>
    events.flatMap(({ first, count, failed }) => (failed ? [] : sequence(first, count)));
  return { device, events, sectorsRead };
}

/** Writes the boot area, tables and root of an empty volume over the start of an image. */
export function quickFormat(image: Uint8Array, type: CardType, clusterBytes: number) {
  const clusters = Math.floor((image.length * 0.9) / clusterBytes);
  const blank = buildCard({ type, clusterBytes, clusters, files: [], seed: 99 });
  image.set(blank.image.subarray(0, blank.clusterOffset(blank.freeClusters()[0])));
}
