export const VIDEO_ERRORS = {
  "not-a-recording": "The file is a photo, or a kind of clip that has no index to rebuild.",
  "no-frames": "No frame of H.264, HEVC or Motion JPEG, and no sound, was found in the file.",
  "needs-reference":
    "The recording does not hold its own settings, and no finished clip was given.",
  "bad-reference":
    "The clip given with `--like` is not a finished H.264, HEVC or Motion JPEG clip.",
  "reference-mismatch": "The clip given with `--like` was recorded with other settings.",
  "output-exists": "The output file is there already, and is never overwritten.",
} as const;
