import { encode, type Field, u8, u16be, u32be, u64be } from "../../src/base/layout.js";
import type { Command } from "./bulk-only.js";

const OPCODE = {
  testUnitReady: 0x00,
  requestSense: 0x03,
  inquiry: 0x12,
  modeSense6: 0x1a,
  startStopUnit: 0x1b,
  readCapacity10: 0x25,
  read10: 0x28,
  write10: 0x2a,
  synchronizeCache10: 0x35,
  modeSense10: 0x5a,
  read16: 0x88,
  write16: 0x8a,
  serviceActionIn16: 0x9e,
};

const BLOCK_6 = { opcode: u8(0), page: u8(2), length: u8(4) };
const BLOCK_10 = { opcode: u8(0), sector: u32be(2), length: u16be(7) };
const MODE_BLOCK_10 = { opcode: u8(0), page: u8(2), length: u16be(7) };
const START_BLOCK = { opcode: u8(0), start: u8(4) };
const BLOCK_16 = { opcode: u8(0), action: u8(1), sector: u64be(2), length: u32be(10) };

// Cheap readers are only known to survive the sizes that Windows asks for.
const INQUIRY_BYTES = 36;
const SENSE_BYTES = 18;
const MODE_SENSE_BYTES = 192;
const CAPACITY_10_BYTES = 8;
const CAPACITY_16_BYTES = 32;

const ALL_MODE_PAGES = 0x3f;
const READ_CAPACITY_ACTION = 0x10;

/** The last sector that a 10-byte command can name. As a capacity, it means "ask in 16 bytes". */
export const LAST_SECTOR_10 = 0xffffffff;

export interface CapacityLayout {
  readonly lastSector: Field<number>;
  readonly sectorSize: Field<number>;
}

export const CAPACITY_10: CapacityLayout = { lastSector: u32be(0), sectorSize: u32be(4) };
export const CAPACITY_16: CapacityLayout = { lastSector: u64be(0), sectorSize: u32be(8) };

const PERIPHERAL_TYPE = u8(0);
/** Ordinary and simplified direct access. Anything else, such as a built-in CD, holds no card. */
const DISK_TYPES = [0x00, 0x0e];

function shortCommand(opcode: number, length: number, page = 0): Command {
  return { block: encode(BLOCK_6, { opcode, page, length }, new Uint8Array(6)), receive: length };
}

export const TEST_UNIT_READY: Command = shortCommand(OPCODE.testUnitReady, 0);
export const REQUEST_SENSE: Command = shortCommand(OPCODE.requestSense, SENSE_BYTES);
export const MODE_SENSE_6: Command = shortCommand(
  OPCODE.modeSense6,
  MODE_SENSE_BYTES,
  ALL_MODE_PAGES,
);

export const MODE_SENSE_10: Command = {
  block: encode(
    MODE_BLOCK_10,
    { opcode: OPCODE.modeSense10, page: ALL_MODE_PAGES, length: MODE_SENSE_BYTES },
    new Uint8Array(10),
  ),
  receive: MODE_SENSE_BYTES,
};

export const START_UNIT: Command = {
  block: encode(START_BLOCK, { opcode: OPCODE.startStopUnit, start: 1 }, new Uint8Array(6)),
};

export const INQUIRY: Command = {
  ...shortCommand(OPCODE.inquiry, INQUIRY_BYTES),
  exposesFalseResidue: true,
};

export const READ_CAPACITY_10: Command = {
  block: encode(BLOCK_10, { opcode: OPCODE.readCapacity10 }, new Uint8Array(10)),
  receive: CAPACITY_10_BYTES,
  exposesFalseResidue: true,
};

export const READ_CAPACITY_16: Command = {
  block: encode(
    BLOCK_16,
    { opcode: OPCODE.serviceActionIn16, action: READ_CAPACITY_ACTION, length: CAPACITY_16_BYTES },
    new Uint8Array(16),
  ),
  receive: CAPACITY_16_BYTES,
};

export const SYNCHRONIZE_CACHE: Command = {
  block: encode(BLOCK_10, { opcode: OPCODE.synchronizeCache10 }, new Uint8Array(10)),
};

/** In 16 bytes only where 10 cannot reach, since small readers know no others. */
export function transferBlock(kind: "read" | "write", sector: number, length: number): Uint8Array {
  return sector + length - 1 <= LAST_SECTOR_10
    ? encode(BLOCK_10, { opcode: OPCODE[`${kind}10`], sector, length }, new Uint8Array(10))
    : encode(BLOCK_16, { opcode: OPCODE[`${kind}16`], sector, length }, new Uint8Array(16));
}

export function isDisk(inquiry: Uint8Array): boolean {
  return DISK_TYPES.includes(PERIPHERAL_TYPE.get(inquiry));
}
