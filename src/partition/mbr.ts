import { type Decoded, decode, type Field, raw, u8, u16, u32 } from "../base/layout.js";
import { BOOT_SIGNATURE } from "../base/sectors.js";
import { hexNumber } from "../base/wording.js";
import { MAX_PARTITIONS, type Partition, type ReadBytes, tooManyPartitions } from "./disk.js";

export const MBR_BYTES = 512;

export const SIGNATURE: Field<number> = u16(510);
export const FIRST_ENTRY = 446;
export const ENTRY_BYTES = 16;
const PRIMARY_SLOTS = [0, 1, 2, 3];
export const FIRST_LOGICAL_NUMBER = 5;
/** An extended table normally fills two slots. The others may hold leftovers. */
const USUAL_LOGICAL_SLOTS = 2;

export const ENTRY = {
  status: u8(0),
  firstChs: raw(1, 3),
  type: u8(4),
  lastChs: raw(5, 3),
  start: u32(8),
  sectors: u32(12),
} as const;
type Entry = Decoded<typeof ENTRY>;

const VALID_STATUSES = [0x00, 0x80];
const EXTENDED_TYPES = [0x05, 0x0f, 0x85];
export const GPT_PROTECTIVE_TYPE = 0xee;

const TYPE_NAMES = new Map([
  [0x01, "FAT12"],
  [0x04, "FAT16"],
  [0x06, "FAT16"],
  [0x07, "exFAT or NTFS"],
  [0x0b, "FAT32"],
  [0x0c, "FAT32"],
  [0x0e, "FAT16"],
  [0x82, "Linux swap"],
  [0x83, "Linux"],
  [0xaf, "HFS+"],
  [0xef, "EFI system"],
]);

export function hasBootSignature(bytes: Uint8Array, base = 0): boolean {
  return SIGNATURE.get(bytes, base) === BOOT_SIGNATURE;
}

/** A boot sector ends in the same signature, but its code and messages fail the status test. */
export function isMbr(sector: Uint8Array): boolean {
  return (
    hasBootSignature(sector) &&
    entriesOf(sector).every((entry) => VALID_STATUSES.includes(entry.status))
  );
}

export function announcesGpt(sector: Uint8Array): boolean {
  return entriesOf(sector).some((entry) => entry.type === GPT_PROTECTIVE_TYPE);
}

/** `unit` is the size of the sectors that the table counts in. */
export async function readMbr(
  sector: Uint8Array,
  read: ReadBytes,
  unit: number,
): Promise<Partition[]> {
  const primaries: Partition[] = [];
  const logicals: Entry[] = [];
  for (const [slot, entry] of entriesOf(sector).entries()) {
    // An entry that starts at 0 is a bare volume's boot sector describing itself.
    if (entry.sectors === 0 || entry.start === 0 || entry.type === GPT_PROTECTIVE_TYPE) continue;
    if (isExtended(entry)) logicals.push(...(await readChain(entry, read, unit)));
    else primaries.push(toPartition(entry, slot + 1, unit));
  }
  const numbered = logicals.map((entry, at) => toPartition(entry, FIRST_LOGICAL_NUMBER + at, unit));
  return [...primaries, ...numbered];
}

/** The logical partitions of an extended one, with their starts counted from the disk's. */
async function readChain(extended: Entry, read: ReadBytes, unit: number): Promise<Entry[]> {
  const logicals: Entry[] = [];
  const visited = new Set<number>();
  let table = extended;
  while (!visited.has(table.start)) {
    visited.add(table.start);
    const sector = await read(table.start * unit, MBR_BYTES);
    if (!hasBootSignature(sector)) break;
    const entries = entriesOf(sector);
    for (const [slot, entry] of entries.entries()) {
      if (entry.sectors === 0 || isExtended(entry)) continue;
      const logical = { ...entry, start: table.start + entry.start };
      const fits = endOf(logical) <= Math.min(endOf(table), endOf(extended));
      if (slot < USUAL_LOGICAL_SLOTS || fits) logicals.push(logical);
    }
    if (Math.max(visited.size, logicals.length) > MAX_PARTITIONS) throw tooManyPartitions();
    const link = entries.find((entry) => entry.sectors > 0 && isExtended(entry));
    if (!link) break;
    table = { ...link, start: extended.start + link.start };
  }
  return logicals;
}

function entriesOf(sector: Uint8Array): Entry[] {
  return PRIMARY_SLOTS.map((slot) => decode(ENTRY, sector, FIRST_ENTRY + slot * ENTRY_BYTES));
}

function isExtended(entry: Entry): boolean {
  return EXTENDED_TYPES.includes(entry.type);
}

function endOf(entry: Entry): number {
  return entry.start + entry.sectors;
}

function toPartition(entry: Entry, number: number, unit: number): Partition {
  return {
    number,
    offset: entry.start * unit,
    bytes: entry.sectors * unit,
    type: hexNumber(entry.type, 2),
    typeName: TYPE_NAMES.get(entry.type) ?? "",
  };
}
