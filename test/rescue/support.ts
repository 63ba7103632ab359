import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { auditDevice } from "../../src/audit/audit.js";
import type { BlockDevice } from "../../src/device/block-device.js";
import { type RescueOptions, rescue } from "../../src/rescue/rescue.js";
import { runTool } from "../support/cards/judges.js";
import { MemoryDevice } from "../support/memory-device.js";
import { scratchFolder } from "../support/run-cli.js";

export function digest(bytes: Uint8Array | undefined) {
  return bytes && createHash("md5").update(bytes).digest("hex");
}

export function digestsOf(files: Iterable<Uint8Array>) {
  return [...files].map(digest).sort();
}

/** A destination in memory. `onWrite` can make it fail. */
export function memoryDestination(onWrite: (path: string) => void = () => {}) {
  const saved = new Map<string, Buffer>();
  const names = new Set<string>();
  const unique = (path: string): string => (names.has(path) ? unique(`${path}~`) : path);
  const claim = (wanted: string) => {
    const path = unique(wanted);
    names.add(path);
    return path;
  };
  const folderAt = (prefix: string) => ({
    createFolder: async (name: string) => folderAt(claim(`${prefix}/${name}`)),
    async createFile(name: string) {
      const path = claim(`${prefix}/${name}`);
      const parts: Uint8Array[] = [];
      return {
        path: path.slice(1),
        async write(bytes: Uint8Array) {
          onWrite(path);
          parts.push(bytes);
        },
        close: async () => void saved.set(path, Buffer.concat(parts)),
        discard: async () => void names.delete(path),
      };
    },
  });
  return { ...folderAt(""), saved, requireRoom: async () => {} };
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
