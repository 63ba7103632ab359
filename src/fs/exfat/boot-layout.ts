import { raw, u8, u16, u32, u64 } from "../../base/layout.js";

export const BOOT = {
  jump: raw(0, 3, "Jump to the boot code"),
  name: raw(3, 8, "File system name"),
  zeros: raw(11, 53, "Must be zero"),
  partitionSector: u64(64, "Partition offset"),
  sectors: u64(72, "Total sectors"),
  fatSector: u32(80, "First FAT sector"),
  fatSectors: u32(84, "Sectors per FAT"),
  heapSector: u32(88, "First data sector"),
  clusters: u32(92, "Clusters"),
  rootCluster: u32(96, "Root folder cluster"),
  serial: u32(100, "Serial number"),
  revision: u16(104, "Revision"),
  flags: u16(106, "Volume flags"),
  sectorShift: u8(108, "Sector size (power of 2)"),
  clusterShift: u8(109, "Cluster sectors (power of 2)"),
  fatCount: u8(110, "Number of FATs"),
  drive: u8(111, "Drive number"),
  percentInUse: u8(112, "Percent in use"),
  reserved: raw(113, 7, "Reserved"),
  code: raw(120, 390, "Boot code"),
  signature: u16(510, "Boot signature"),
} as const;

export const FILE_SYSTEM_NAME = "EXFAT   ";
/** The main boot region has this many sectors, the last its checksum. The backup follows it. */
export const REGION_SECTORS = 12;
export const VOLUME_FLAG = { dirty: 0x02, mediaFailure: 0x04, clearOnChange: 0x08 } as const;
export const PERCENT_UNKNOWN = 0xff;
