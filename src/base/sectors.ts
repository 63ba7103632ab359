export const SMALLEST_SECTOR = 512;
/** Those that FAT and exFAT allow. */
export const SECTOR_SIZES = [SMALLEST_SECTOR, 1024, 2048, 4096];
/** The last two bytes of a boot sector or a partition table. */
export const BOOT_SIGNATURE = 0xaa55;

/** A boot sector's fields, on FAT and exFAT. A larger sector holds nothing more. */
export const BOOT_BYTES = 512;
