/**
 * The mean step from each byte to the one `distance` on, for every `stride`th byte from `first`.
 * Compressed data has 64. The top bytes of uncompressed sound have far less.
 */
export function roughness(
  bytes: Uint8Array,
  first: number,
  stride: number,
  distance = stride,
): number {
  let sum = 0;
  let count = 0;
  for (let at = first; at + distance < bytes.length; at += stride, count++) {
    // As a signed byte, so that crossing zero is a small step.
    sum += Math.abs(signed(bytes[at + distance] - bytes[at]));
  }
  return sum / count;
}

export const SMOOTHNESS_BYTES = 256;
/** Sample frames of 16 and 24 bits, in mono and stereo. */
const FRAME_SIZES = [4, 6];
const MAX_ROUGHNESS = 32;

/** Whether bytes could be uncompressed sound, or a table of numbers. False if they are too few. */
export function isSmooth(bytes: Uint8Array): boolean {
  if (bytes.length < SMOOTHNESS_BYTES) return false;
  return FRAME_SIZES.some((stride) => {
    for (let first = 0; first < stride; first++) {
      if (roughness(bytes, first, stride) < MAX_ROUGHNESS) return true;
    }
    return false;
  });
}

const MAX_QUIET_LEVEL = 7;
const SAMPLE_SIZES = [2, 3];

/** For a few bytes: whether they could be quiet sound, whose top bytes are all near zero. */
export function isQuiet(bytes: Uint8Array): boolean {
  return SAMPLE_SIZES.some((stride) => {
    const loud = new Set<number>();
    for (const [at, byte] of bytes.entries()) {
      if (Math.abs(signed(byte)) > MAX_QUIET_LEVEL) loud.add(at % stride);
    }
    return loud.size < stride;
  });
}

function signed(byte: number): number {
  return (byte << 24) >> 24;
}
