import { u8, u16be } from "../../base/layout.js";
import { highNibble, isFrame, lowNibble, MARKER } from "./markers.js";
import { STANDARD_TABLES } from "./standard-tables.js";

export const COEFFICIENTS = 64;
export const MAX_CODE_BITS = 16;
/** There are this many DC tables, as many AC tables after them, and as many for quantisation. */
export const TABLES_PER_CLASS = 4;
const MAX_SYMBOLS = 256;
const MAX_SAMPLING = 4;

const FRAME = { precision: u8(0), height: u16be(1), width: u16be(3), components: u8(5) };
const FRAME_BYTES = 6;
const FRAME_COMPONENT = { id: u8(0), sampling: u8(1), quantisation: u8(2) };
const FRAME_COMPONENT_BYTES = 3;
const RESTART_INTERVAL = u16be(0);

export interface Component {
  readonly id: number;
  /** Its blocks in one unit. */
  readonly across: number;
  readonly down: number;
  readonly quantisation: number;
}

export interface Frame {
  readonly marker: number;
  readonly precision: number;
  readonly width: number;
  /** 0 if a later segment gives it. */
  readonly height: number;
  readonly components: readonly Component[];
}

/** What the segments so far have said. It is never changed, so forks share it. */
export interface Headers {
  readonly frame: Frame | null;
  /** Each is the count of its codes of every length, and then their symbols. */
  readonly huffman: readonly (Uint8Array | undefined)[];
  /** In the order in which coefficients are coded. */
  readonly quantisation: readonly (readonly number[] | undefined)[];
  readonly restartInterval: number;
}

export const DEFAULT_HEADERS: Headers = {
  frame: null,
  huffman: withHuffmanTables([], STANDARD_TABLES) ?? [],
  quantisation: [],
  restartInterval: 0,
};

export function isHeaderSegment(marker: number): boolean {
  const { huffmanTables, quantisation, restartInterval } = MARKER;
  return (
    isFrame(marker) || [huffmanTables, quantisation, restartInterval].some((one) => one === marker)
  );
}

/** Null if the segment is nonsense. */
export function withSegment(headers: Headers, marker: number, body: Uint8Array): Headers | null {
  if (marker === MARKER.huffmanTables) {
    const huffman = withHuffmanTables(headers.huffman, body);
    return huffman && { ...headers, huffman };
  }
  if (marker === MARKER.quantisation) {
    const quantisation = withQuantisation(headers.quantisation, body);
    return quantisation && { ...headers, quantisation };
  }
  if (marker === MARKER.restartInterval) {
    if (body.length !== RESTART_INTERVAL.size) return null;
    return { ...headers, restartInterval: RESTART_INTERVAL.get(body) };
  }
  const frame = headers.frame ? null : decodeFrame(marker, body);
  return frame && { ...headers, frame };
}

function withHuffmanTables(known: Headers["huffman"], body: Uint8Array): Headers["huffman"] | null {
  const tables = [...known];
  let at = 0;
  while (at + MAX_CODE_BITS < body.length) {
    const [tableClass, number] = [highNibble(body[at]), lowNibble(body[at])];
    const counts = body.subarray(at + 1, at + 1 + MAX_CODE_BITS);
    const symbols = counts.reduce((sum, count) => sum + count, 0);
    const codeSpace = counts.reduce((sum, count, index) => sum + count / 2 ** (index + 1), 0);
    const end = at + 1 + MAX_CODE_BITS + symbols;
    const isPossible = symbols <= MAX_SYMBOLS && codeSpace <= 1 && end <= body.length;
    if (!isPossible || tableClass > 1 || number >= TABLES_PER_CLASS) return null;
    tables[tableClass * TABLES_PER_CLASS + number] = body.subarray(at + 1, end);
    at = end;
  }
  return tables;
}

function withQuantisation(
  known: Headers["quantisation"],
  body: Uint8Array,
): Headers["quantisation"] | null {
  const tables = [...known];
  for (let at = 0; at < body.length; ) {
    const field = highNibble(body[at]) === 0 ? u8(0) : u16be(0);
    const number = lowNibble(body[at]);
    const start = at + 1;
    at = start + COEFFICIENTS * field.size;
    if (at > body.length || number >= TABLES_PER_CLASS) return null;
    tables[number] = Array.from({ length: COEFFICIENTS }, (_, index) =>
      field.get(body, start + index * field.size),
    );
  }
  return tables;
}

function decodeFrame(marker: number, body: Uint8Array): Frame | null {
  const count = FRAME.components.get(body);
  if (!(count > 0) || body.length !== FRAME_BYTES + count * FRAME_COMPONENT_BYTES) return null;
  const components = Array.from({ length: count }, (_, index) => {
    const base = FRAME_BYTES + index * FRAME_COMPONENT_BYTES;
    const sampling = FRAME_COMPONENT.sampling.get(body, base);
    return {
      id: FRAME_COMPONENT.id.get(body, base),
      across: highNibble(sampling),
      down: lowNibble(sampling),
      quantisation: FRAME_COMPONENT.quantisation.get(body, base),
    };
  });
  const factors = components.flatMap(({ across, down }) => [across, down]);
  const width = FRAME.width.get(body);
  if (width === 0 || factors.some((factor) => factor < 1 || factor > MAX_SAMPLING)) return null;
  const precision = FRAME.precision.get(body);
  return { marker, precision, width, height: FRAME.height.get(body), components };
}
