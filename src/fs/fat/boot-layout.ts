import { raw, u8, u16, u32 } from "../../base/layout.js";

/** What every FAT boot sector starts with. */
const BOOT_COMMON = {
  jump: raw(0, 3, "Jump to the boot code"),
  maker: raw(3, 8, "Formatter's name"),
  sectorBytes: u16(11, "Bytes per sector"),
  clusterSectors: u8(13, "Sectors per cluster"),
  reservedSectors: u16(14, "Reserved sectors"),
  fatCount: u8(16, "Number of FATs"),
  rootEntries: u16(17, "Root folder entries"),
  sectors16: u16(19, "Total sectors (16-bit)"),
  media: u8(21, "Media type"),
  fatSectors16: u16(22, "Sectors per FAT (16-bit)"),
  trackSectors: u16(24, "Sectors per track"),
  heads: u16(26, "Heads"),
  hiddenSectors: u32(28, "Hidden sectors"),
  sectors32: u32(32, "Total sectors (32-bit)"),
  signature: u16(510, "Boot signature"),
} as const;

export const BOOT_FAT16 = {
  ...BOOT_COMMON,
  drive: u8(36, "Drive number"),
  state: u8(37, "Dirty flags"),
  extendedSignature: u8(38, "Extended signature"),
  serial: u32(39, "Serial number"),
  label: raw(43, 11, "Label"),
  typeName: raw(54, 8, "Type name (a comment)"),
  code: raw(62, 448, "Boot code"),
} as const;

export const BOOT_FAT32 = {
  ...BOOT_COMMON,
  fatSectors32: u32(36, "Sectors per FAT (32-bit)"),
  mirroring: u16(40, "FAT mirroring flags"),
  version: u16(42, "Version"),
  rootCluster: u32(44, "Root folder cluster"),
  fsinfoSector: u16(48, "FSInfo sector"),
  backupSector: u16(50, "Backup boot sector"),
  reserved: raw(52, 12, "Reserved"),
  drive: u8(64, "Drive number"),
  state: u8(65, "Dirty flags"),
  extendedSignature: u8(66, "Extended signature"),
  serial: u32(67, "Serial number"),
  label: raw(71, 11, "Label"),
  typeName: raw(82, 8, "Type name (a comment)"),
  code: raw(90, 420, "Boot code"),
} as const;
/** With the older of these, the sector has a serial number but no label. */
export const EXTENDED_SIGNATURE = { serialOnly: 0x28, full: 0x29 } as const;
export const BOOT_STATE = { dirty: 0x01, ioError: 0x02 } as const;
export const MIRRORING = { off: 0x80, activeCopy: 0x0f } as const;
/** Where formatters put the backup, and so where to look when the main sector cannot say. */
export const USUAL_BACKUP_SECTOR = 6;
export const USUAL_RESERVED_SECTORS = 32;
/** The most that a 16-bit count of sectors holds. */
export const MAX_SECTORS_16 = 0xffff;
export const NO_LABEL = "NO NAME";

export const JUMP_OPCODES = [0xeb, 0xe9];

export const USUAL_ROOT_ENTRIES = [512, 224, 112, 256, 128, 64, 1024];
