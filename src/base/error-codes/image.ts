export const IMAGE_ERRORS = {
  "bad-map": "The mapfile is missing, is not in ddrescue's format, or is of another image.",
  "image-exists": "`image` would write over a file that is not an unfinished copy with its map.",
  "image-of-other-card": "`image` was asked to go on with the image of another card.",
  "image-repaired": "`image` was asked to go on with an image that has been repaired since.",
  "bad-image": "A split, packed or E01 image is damaged, lacks a part, or is of a kind not read.",
  "image-read-only": "A .gz, .zip or E01 image cannot be repaired in place.",
} as const;
