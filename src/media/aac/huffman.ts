import { type BitReader, WORD_BITS, wordAt } from "../bit-reader.js";
import { type Codebook, SCALE_FACTOR_CODEBOOK, SPECTRAL_CODEBOOKS } from "./codebooks.js";

/** By the next `width` bits: how many bits the code takes with its signs, and its escapes. */
interface SkipTable {
  readonly width: number;
  readonly entries: Uint8Array;
}

const ESCAPES_SHIFT = 5;
const LENGTH_MASK = (1 << ESCAPES_SHIFT) - 1;
/** In codebook 11, this value means that the true one follows the signs. */
const ESCAPE_VALUE = 16;
const ESCAPE = { leastBits: 4, mostPrefix: 8 };

function buildTable(book: Codebook, extrasOf: (symbol: number) => number): SkipTable {
  const counts = book.counts.split(" ").map(Number);
  const symbols = book.symbols.split(" ").map(Number);
  const width = counts.length;
  const entries = new Uint8Array(1 << width);
  let at = 0;
  counts.forEach((count, index) => {
    const length = index + 1;
    for (const symbol of symbols.splice(0, count)) {
      const end = at + (1 << (width - length));
      entries.fill(length + extrasOf(symbol), at, end);
      at = end;
    }
  });
  return { width, entries };
}

const SCALE_FACTORS = buildTable(SCALE_FACTOR_CODEBOOK, () => 0);
const SPECTRA = SPECTRAL_CODEBOOKS.map((book) =>
  buildTable(book, (symbol) => {
    if (!book.unsigned) return 0;
    const values = Array.from(
      { length: book.dimension },
      (_, digit) => Math.floor(symbol / book.radix ** digit) % book.radix,
    );
    const signs = values.filter((value) => value !== 0).length;
    const escapes = values.filter((value) => value === ESCAPE_VALUE).length;
    return signs + (escapes << ESCAPES_SHIFT);
  }),
);

export function skipScaleFactor(bits: BitReader): void {
  bits.skip(SCALE_FACTORS.entries[bits.peek(SCALE_FACTORS.width)]);
}

/** Steps over `lines` spectral values in codebook 1 to 11. False if an escape is too long. */
export function skipSpectrum(bits: BitReader, codebook: number, lines: number): boolean {
  const { width, entries } = SPECTRA[codebook - 1];
  const { dimension } = SPECTRAL_CODEBOOKS[codebook - 1];
  // This loop is most of the time that a rebuild takes, so it keeps its place in a variable.
  const { bytes } = bits;
  let { position } = bits;
  for (let line = 0; line < lines; line += dimension) {
    const entry = entries[wordAt(bytes, position) >>> (WORD_BITS - width)];
    position += entry & LENGTH_MASK;
    for (let escapes = entry >> ESCAPES_SHIFT; escapes > 0; escapes--) {
      const ones = Math.clz32(~wordAt(bytes, position));
      if (ones > ESCAPE.mostPrefix) return false;
      position += ones + 1 + (ones + ESCAPE.leastBits);
    }
  }
  bits.position = position;
  return true;
}
