import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect } from "vitest";
import { asciiBytes, hasAscii } from "../../src/base/bytes.js";
import { findVolumes } from "../../src/partition/find-volumes.js";
import { MemoryDevice } from "../support/memory-device.js";
import { scratchFolder } from "../support/run-cli.js";

const MARK = "FATBOOT";
const BACKUP_AT = 6 * 512;

/** Stands in for the formats: a volume is a mark in its first sector, or in its seventh. */
async function recognise(region) {
  const hasMark = async (offset) => {
    const sector = new Uint8Array(512);
    await region.readAround(offset, sector);
    return hasAscii(sector, 3, MARK);
  };
  if (await hasMark(0)) return "main";
  return (await hasMark(BACKUP_AT)) ? "backup" : null;
}

export const find = (device) => findVolumes(device, recognise);

export function putVolume(disk, offset: number, copies = ["main", "backup"]) {
  for (const copy of copies) {
    const at = offset + (copy === "main" ? 0 : BACKUP_AT);
    disk.poke(at + 3, asciiBytes(MARK));
    disk.poke(at + 510, [0x55, 0xaa]);
  }
  return disk;
}

/** Each entry is [type, start, sectors]. */
export function putTable(disk, offset: number, entries: number[][]) {
  const table = Buffer.alloc(66);
  for (const [slot, [type, start, sectors]] of entries.entries()) {
    table[slot * 16 + 4] = type;
    table.writeUInt32LE(start, slot * 16 + 8);
    table.writeUInt32LE(sectors, slot * 16 + 12);
  }
  table.writeUInt16LE(0xaa55, 64);
  disk.poke(offset + 446, table);
  return disk;
}

export function wipe(disk, sector: number, byte = 0) {
  disk.poke(sector * 512, new Uint8Array(512).fill(byte));
  return disk;
}

/** Runs a partitioning tool on a blank image, and loads the result. */
export function partitionedBy(tool: string, args: string[], input: string, bytes: number) {
  const path = new MemoryDevice(bytes).save(join(scratchFolder(), "disk.img"));
  const result = spawnSync(tool, [...args, path], { input, encoding: "utf8" });
  expect(result.status, result.stderr).toBe(0);
  return { path, disk: MemoryDevice.load(path) };
}
