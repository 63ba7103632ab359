export const CARD_ERRORS = {
  "not-fat": "No FAT or exFAT volume was found.",
  "unsupported-format": "The volume is of a variant that cardmend does not read, such as TexFAT.",
  "too-many-partitions": "The partition table lists more partitions than cardmend reads.",
  "no-such-partition": "`--partition` names one that holds no FAT or exFAT volume.",
  "limit-exceeded": "The volume is past one of the stated limits. Nothing was written.",
} as const;
