import {
  ENTRY_TYPE,
  EXFAT_BOOT,
  EXFAT_REGION_SECTORS,
  get,
  NAME_UNITS_PER_SLOT,
  put,
  putAll,
  rotatingSum,
  SET,
  SLOT,
} from "./fields.js";

const NAME_START = 2;
const FIRST_NAME_SLOT = 2;
const IDENTITY_RUN = 0xffff;
const CODE_UNITS = 0x10000;
/** ASCII, Latin-1, Greek and Cyrillic small letters, each 32 above its capital. */
const SMALL_LETTERS = [
  [0x61, 0x7a],
  [0xe0, 0xf6],
  [0xf8, 0xfe],
  [0x3b1, 0x3c1],
  [0x3c3, 0x3cb],
  [0x430, 0x44f],
];

function upcase(unit: number): number {
  return SMALL_LETTERS.some(([low, high]) => unit >= low && unit <= high) ? unit - 32 : unit;
}

/** A compressed up-case table. It is smaller than the recommended one, as the format allows. */
export function upcaseTable(): Buffer {
  const spelledOut = 0x450;
  const units = Array.from({ length: spelledOut }, (_, unit) => upcase(unit));
  return Buffer.from(Uint16Array.of(...units, IDENTITY_RUN, CODE_UNITS - spelledOut).buffer);
}

export function setChecksum(set: Uint8Array): number {
  const [offset] = SET.checksum;
  return rotatingSum(set, 16, [offset, offset + 1]);
}

export function sealSet(set: Buffer): Buffer {
  put(set, SET.checksum, setChecksum(set));
  return set;
}

export function slotsForName(name: string): number {
  return FIRST_NAME_SLOT + Math.ceil(name.length / NAME_UNITS_PER_SLOT);
}

/** Writes a name, its length and its hash into a set that has the slots for it. */
export function putName(set: Buffer, name: string): void {
  const capitals = Uint16Array.from(name.split(""), (unit) => upcase(unit.charCodeAt(0)));
  const nameHash = rotatingSum(new Uint8Array(capitals.buffer), 16);
  putAll(set, SET, { nameLength: name.length, nameHash });
  for (let slot = FIRST_NAME_SLOT; slot < slotsForName(name); slot++) {
    const from = (slot - FIRST_NAME_SLOT) * NAME_UNITS_PER_SLOT;
    const part = name.slice(from, from + NAME_UNITS_PER_SLOT).padEnd(NAME_UNITS_PER_SLOT, "\0");
    set[slot * SLOT] = ENTRY_TYPE.name;
    set.write(part, slot * SLOT + NAME_START, "utf16le");
  }
}

export function getName(set: Buffer): string {
  let name = "";
  for (let at = FIRST_NAME_SLOT * SLOT; set[at] === ENTRY_TYPE.name; at += SLOT) {
    name += set.toString("utf16le", at + NAME_START, at + SLOT);
  }
  return name.slice(0, get(set, SET.nameLength));
}

/** The sector that must end a boot region. */
export function checksumSector(region: Buffer): Buffer {
  const sectorBytes = region.length / EXFAT_REGION_SECTORS;
  const [flags] = EXFAT_BOOT.flags;
  const [percent] = EXFAT_BOOT.percentInUse;
  const sum = rotatingSum(region.subarray(0, -sectorBytes), 32, [flags, flags + 1, percent]);
  return Buffer.from(new Uint32Array(sectorBytes / 4).fill(sum).buffer);
}

export function sealRegion(region: Buffer): Buffer {
  const sector = checksumSector(region);
  region.set(sector, region.length - sector.length);
  return region;
}
