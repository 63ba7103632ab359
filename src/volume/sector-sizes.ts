export const SMALLEST_SECTOR = 512;
/** Those that FAT and exFAT allow. */
export const SECTOR_SIZES = [SMALLEST_SECTOR, 1024, 2048, 4096];
