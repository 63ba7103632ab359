/** The fixes to an exFAT volume's boot regions. */
export type ExfatTask = "boot" | "backup-boot" | "percent";
