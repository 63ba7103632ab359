/** Controls, which start escape sequences, and the marks that reorder or break a line unseen. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const UNSAFE = /[\u0000-\u001f\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

const ESCAPE_DIGITS = 4;

/**
 * Spells out every character that a terminal would act on, as `\u001b`. That is also JSON's
 * spelling, so JSON text keeps its meaning. Safe text passes through unchanged.
 */
export function safeText(text: string): string {
  return text.replace(
    UNSAFE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(ESCAPE_DIGITS, "0")}`,
  );
}
