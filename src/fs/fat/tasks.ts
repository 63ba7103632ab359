/** The fixes to a FAT volume's own structures. */
export type FatTask = "boot" | "backup-boot" | "header" | "merge" | "fsinfo" | "backup-fsinfo";
