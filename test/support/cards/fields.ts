/** On-disk fields as [offset, bytes], taken from Microsoft's two specifications. */
export type Field = readonly [offset: number, bytes: number];

export const SLOT = 32;
export const FIRST_CLUSTER = 2;
export const SIGNATURE: Field = [510, 2];
export const BOOT_SIGNATURE = 0xaa55;
export const MEDIA_BYTE = 0xf8;
export const UNKNOWN = 0xffffffff;
export const ATTRIBUTE = { label: 0x08, longName: 0x0f, folder: 0x10, archive: 0x20 } as const;
/** 2016-04-01 05:44:14, as a date above a time. */
export const TIMESTAMP = 0x48812d87;

export const MBR = { type: [450, 1], start: [454, 4], sectors: [458, 4] } as const;

export const BPB = {
  sectorBytes: [11, 2],
  clusterSectors: [13, 1],
  reservedSectors: [14, 2],
  fats: [16, 1],
  rootEntries: [17, 2],
  sectors16: [19, 2],
  media: [21, 1],
  fatSectors16: [22, 2],
  trackSectors: [24, 2],
  heads: [26, 2],
  hiddenSectors: [28, 4],
  sectors32: [32, 4],
  fatSectors32: [36, 4],
  mirrorFlags: [40, 2],
  rootCluster: [44, 4],
  fsinfoSector: [48, 2],
  backupSector: [50, 2],
} as const;

/** The fields after the BPB, which FAT32 moves 28 bytes on. */
export function extendedBpb(wide: boolean) {
  const start = wide ? 64 : 36;
  return {
    drive: [start, 1],
    dirty: [start + 1, 1],
    signature: [start + 2, 1],
    serial: [start + 3, 4],
    label: [start + 7, 11],
    typeName: [start + 18, 8],
  } as const;
}

export const FSINFO_SECTOR = 1;
export const BACKUP_BOOT_SECTOR = 6;
export const BACKUP_FSINFO_SECTOR = 7;
export const FSINFO = {
  lead: [0, 4],
  middle: [484, 4],
  free: [488, 4],
  next: [492, 4],
  trail: [508, 4],
} as const;

export const DELETED = 0xe5;
export const SHORT_NAME_BYTES = 11;
export const SHORT = {
  firstByte: [0, 1],
  attributes: [11, 1],
  caseFlags: [12, 1],
  created: [14, 4],
  clusterHigh: [20, 2],
  modified: [22, 4],
  clusterLow: [26, 2],
  size: [28, 4],
} as const;
export const LONG = { order: [0, 1], checksum: [13, 1] } as const;
export const LAST_LONG_SLOT = 0x40;
export const LONG_NAME_OFFSETS = [1, 3, 5, 7, 9, 14, 16, 18, 20, 22, 24, 28, 30];

export const EXFAT_REGION_SECTORS = 12;
export const EXFAT_OEM_SECTOR = 9;
export const VOLUME_FLAG = { dirty: 2, mediaFailure: 4 } as const;
export const EXFAT_BOOT = {
  partitionOffset: [64, 8],
  sectors: [72, 8],
  fatSector: [80, 4],
  fatSectors: [84, 4],
  heapSector: [88, 4],
  clusters: [92, 4],
  rootCluster: [96, 4],
  serial: [100, 4],
  revision: [104, 2],
  flags: [106, 2],
  sectorShift: [108, 1],
  clusterShift: [109, 1],
  fats: [110, 1],
  drive: [111, 1],
  percentInUse: [112, 1],
} as const;

export const IN_USE = 0x80;
export const ENTRY_TYPE = {
  bitmap: 0x81,
  upcase: 0x82,
  label: 0x83,
  file: 0x85,
  stream: 0xc0,
  name: 0xc1,
  vendorExtension: 0xe0,
  vendorAllocation: 0xe1,
} as const;
export const ALLOCATION = { possible: 1, contiguous: 2 } as const;
export const NAME_UNITS_PER_SLOT = 15;
/** Fields that any exFAT entry may have. */
export const GENERIC = {
  type: [0, 1],
  secondaryFlags: [1, 1],
  primaryFlags: [4, 2],
  tableChecksum: [4, 4],
  cluster: [20, 4],
  size: [24, 8],
} as const;
/** Offsets from the start of an exFAT file's entry set. */
export const SET = {
  secondaries: [1, 1],
  checksum: [2, 2],
  attributes: [4, 2],
  created: [8, 4],
  modified: [12, 4],
  accessed: [16, 4],
  streamType: [32, 1],
  flags: [33, 1],
  nameLength: [35, 1],
  nameHash: [36, 2],
  validSize: [40, 8],
  cluster: [52, 4],
  size: [56, 8],
} as const;

export function get(bytes: Buffer, [offset, width]: Field): number {
  return width === 8 ? Number(bytes.readBigUInt64LE(offset)) : bytes.readUIntLE(offset, width);
}

export function put(bytes: Buffer, [offset, width]: Field, value: number): void {
  if (width === 8) bytes.writeBigUInt64LE(BigInt(value), offset);
  else bytes.writeUIntLE(value, offset, width);
}

export function putAll<Name extends string>(
  bytes: Buffer,
  fields: Readonly<Record<Name, Field>>,
  values: Partial<Record<NoInfer<Name>, number>>,
): Buffer {
  for (const [name, value] of Object.entries(values)) {
    put(bytes, fields[name as Name], value as number);
  }
  return bytes;
}

/** Every checksum of both formats: rotate right by one bit, then add the next byte. */
export function rotatingSum(bytes: Uint8Array, bits: number, skipped: number[] = []): number {
  const modulus = 2 ** bits;
  let sum = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (skipped.includes(at)) continue;
    sum = ((sum & 1) * (modulus / 2) + (sum >>> 1) + bytes[at]) % modulus;
  }
  return sum;
}
