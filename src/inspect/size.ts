const UNIT_LETTERS = "KMGT";
const UNIT_STEP = 1024;
const SIZE_PATTERN = /^(\d+(?:\.\d+)?|\.\d+)\s*(?:([KMGT])(?:I?B)?|B|BYTES?)?$/;

/**
 * Reads `300M`, `300MB` or `1.5 GiB` as bytes, or gives null. Every unit is a power of 1024, as in
 * the file sizes that Windows and `ls -h` show.
 */
export function parseSize(text: string): number | null {
  const match = SIZE_PATTERN.exec(text.trim().toUpperCase());
  if (!match) return null;
  const power = match[2] ? UNIT_LETTERS.indexOf(match[2]) + 1 : 0;
  const bytes = Math.ceil(Number(match[1]) * UNIT_STEP ** power);
  return bytes > 0 && Number.isSafeInteger(bytes) ? bytes : null;
}
