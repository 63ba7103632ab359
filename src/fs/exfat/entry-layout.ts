import { raw, u8, u16, u32, u64 } from "../../base/layout.js";

export const TYPE = {
  bitmap: 0x81,
  upcase: 0x82,
  label: 0x83,
  file: 0x85,
  stream: 0xc0,
  name: 0xc1,
} as const;
export const VENDOR_TYPES: readonly number[] = [0xe0, 0xe1];

/** Bits of a slot's type. An entry that is not `benign` must be understood to use its folder. */
export const TYPE_BIT = { inUse: 0x80, secondary: 0x40, benign: 0x20 } as const;
export const ALLOCATION = { possible: 0x01, contiguous: 0x02 } as const;
export const ALL_FLAGS: number = ALLOCATION.possible | ALLOCATION.contiguous;

/** What any entry that owns clusters has. */
export const OWNER = { first: u32(20), size: u64(24) } as const;

/** The first slot of a set. */
export const PRIMARY = {
  type: u8(0),
  secondaries: u8(1),
  checksum: u16(2),
  flags: u16(4),
} as const;
export const SECONDARY = { type: u8(0), flags: u8(1) } as const;

export const FILE = {
  type: PRIMARY.type,
  secondaries: PRIMARY.secondaries,
  attributes: u16(4),
  created: u32(8),
  modified: u32(12),
  accessed: u32(16),
  createdHundredths: u8(20),
  modifiedHundredths: u8(21),
  createdZone: u8(22),
  modifiedZone: u8(23),
  accessedZone: u8(24),
} as const;

export const STREAM = {
  ...SECONDARY,
  nameLength: u8(3),
  nameHash: u16(4),
  validSize: u64(8),
  ...OWNER,
} as const;
export const NAME = { ...SECONDARY, letters: raw(2, 30) } as const;
export const LABEL = { length: u8(1), letters: NAME.letters } as const;
export const TABLE = { type: PRIMARY.type, checksum: u32(4), ...OWNER } as const;

export const LETTERS_PER_SLOT = 15;
/** A set's name starts after its file and stream slots. */
export const FIRST_NAME_SLOT = 2;
