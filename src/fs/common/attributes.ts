/** The same bits on FAT and exFAT. */
export const ATTRIBUTE = {
  readOnly: 0x01,
  hidden: 0x02,
  system: 0x04,
  label: 0x08,
  folder: 0x10,
  archive: 0x20,
  /** Those that the formats define. */
  known: 0x3f,
} as const;
