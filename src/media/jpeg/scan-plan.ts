import { u8 } from "../../base/layout.js";
import {
  COEFFICIENTS,
  type Component,
  type Frame,
  type Headers,
  MAX_CODE_BITS,
  TABLES_PER_CLASS,
} from "./headers.js";
import { highNibble, lowNibble, MARKER } from "./markers.js";

export const BLOCK_SIDE = 8;
const MAX_BLOCKS_IN_UNIT = 10;
const MAX_SCAN_COMPONENTS = 4;
/** A progressive picture needs 8 bytes for each block. This allows 80 megapixels at the least. */
const MAX_PROGRESSIVE_BLOCKS = 4_000_000;
const MAX_UNITS = 2 ** 30;
/** Sharpening encoders overshoot white and black a little. */
const LEVEL_OVERSHOOT = 1.5;

const SCAN_COMPONENT = { id: u8(0), tables: u8(1) };
const SCAN_COMPONENT_BYTES = 2;
const SCAN_TAIL = { first: u8(0), last: u8(1), approximation: u8(2) };
const SCAN_TAIL_BYTES = 3;

/** As `Coding` in assembly/jpeg/memory.ts. */
export const CODING = {
  sequential: 0,
  lossless: 1,
  firstDc: 2,
  refineDc: 3,
  firstAc: 4,
  refineAc: 5,
} as const;
type Coding = (typeof CODING)[keyof typeof CODING];

export interface ScanComponent {
  /** Its place in the frame. */
  readonly index: number;
  /** Its blocks in one unit of this scan. */
  readonly across: number;
  readonly down: number;
  readonly dcSlot: number;
  readonly acSlot: number;
  readonly quantisation: readonly number[];
  /** The highest DC value that a picture can have. */
  readonly levelLimit: number;
}

/** What a scan must hold: `units` groups of blocks, each group coded alike. */
export interface ScanPlan {
  readonly coding: Coding;
  readonly units: number;
  readonly unitsPerRow: number;
  readonly components: readonly ScanComponent[];
  readonly huffman: Headers["huffman"];
  readonly restartInterval: number;
  readonly firstCoefficient: number;
  readonly lastCoefficient: number;
  readonly zerosMayBePicture: boolean;
}

/** Whether the scans of this frame can be decoded: not arithmetic coding, for one. */
export function isDecodable({ marker, width, height, components }: Frame): boolean {
  if (height === 0 || marker > MARKER.losslessFrame || width * height > MAX_UNITS) return false;
  const perUnit = components.reduce((sum, { across, down }) => sum + across * down, 0);
  // Canon's small raws are subsampled in a way of their own.
  if (marker === MARKER.losslessFrame) return perUnit === components.length;
  const blocks = (width * height * components.length) / BLOCK_SIDE ** 2;
  return marker !== MARKER.progressiveFrame || blocks <= MAX_PROGRESSIVE_BLOCKS;
}

/** Takes the body of a scan's header. Null if it is nonsense, or lacks a table. */
export function planScan(frame: Frame, headers: Headers, body: Uint8Array): ScanPlan | null {
  const count = body[0];
  const tailAt = 1 + count * SCAN_COMPONENT_BYTES;
  if (!(count >= 1 && count <= MAX_SCAN_COMPONENTS) || body.length !== tailAt + SCAN_TAIL_BYTES)
    return null;
  const firstCoefficient = SCAN_TAIL.first.get(body, tailAt);
  const lastCoefficient = SCAN_TAIL.last.get(body, tailAt);
  const approximation = SCAN_TAIL.approximation.get(body, tailAt);
  const coding = codingOf(frame, firstCoefficient, highNibble(approximation) > 0);
  const isBand = coding === CODING.firstAc || coding === CODING.refineAc;
  if (
    isBand &&
    (count > 1 || lastCoefficient < firstCoefficient || lastCoefficient >= COEFFICIENTS)
  )
    return null;

  const components: ScanComponent[] = [];
  for (let base = 1; base < tailAt; base += SCAN_COMPONENT_BYTES) {
    const id = SCAN_COMPONENT.id.get(body, base);
    // Some encoders give every component the same id.
    const index = frame.components.findIndex(
      (one, at) => one.id === id && !components.some((taken) => taken.index === at),
    );
    const component =
      index < 0
        ? null
        : planComponent(frame, headers, index, SCAN_COMPONENT.tables.get(body, base), coding);
    if (!component) return null;
    // A component that has a scan to itself is coded block by block.
    components.push(count === 1 ? { ...component, across: 1, down: 1 } : component);
  }
  if (components.reduce((sum, { across, down }) => sum + across * down, 0) > MAX_BLOCKS_IN_UNIT)
    return null;

  const alone = count === 1 ? frame.components[components[0].index] : null;
  const unitsPerRow = unitsAlong(frame, frame.width, "across", alone);
  const { huffman, restartInterval } = headers;
  return {
    coding,
    units: unitsPerRow * unitsAlong(frame, frame.height, "down", alone),
    unitsPerRow,
    components,
    huffman,
    restartInterval,
    firstCoefficient,
    lastCoefficient,
    zerosMayBePicture: zerosMayBePicture(coding, components, huffman),
  };
}

function codingOf({ marker }: Frame, firstCoefficient: number, refines: boolean): Coding {
  if (marker === MARKER.losslessFrame) return CODING.lossless;
  if (marker !== MARKER.progressiveFrame) return CODING.sequential;
  if (firstCoefficient === 0) return refines ? CODING.refineDc : CODING.firstDc;
  return refines ? CODING.refineAc : CODING.firstAc;
}

function planComponent(
  frame: Frame,
  headers: Headers,
  index: number,
  tables: number,
  coding: Coding,
): ScanComponent | null {
  const { across, down, quantisation: number } = frame.components[index];
  const usesDc = coding <= CODING.firstDc;
  const usesAc = coding === CODING.sequential || coding >= CODING.firstAc;
  const dcSlot = usesDc ? highNibble(tables) : 0;
  const acSlot = TABLES_PER_CLASS + (usesAc ? lowNibble(tables) : 0);
  const quantisation = coding === CODING.lossless ? [] : headers.quantisation[number];
  if (!quantisation || dcSlot >= TABLES_PER_CLASS) return null;
  if (!headers.huffman[dcSlot] || !headers.huffman[acSlot]) return null;
  const whiteLevel =
    (BLOCK_SIDE * 2 ** (Math.min(frame.precision, MAX_CODE_BITS) - 1)) / (quantisation[0] || 1);
  const levelLimit = Math.ceil(whiteLevel * LEVEL_OVERSHOOT) + 1;
  return { index, across, down, dcSlot, acSlot, quantisation, levelLimit };
}

function unitsAlong(
  frame: Frame,
  pixels: number,
  axis: "across" | "down",
  alone: Component | null,
): number {
  const side = frame.marker === MARKER.losslessFrame ? 1 : BLOCK_SIDE;
  const most = Math.max(...frame.components.map((component) => component[axis]));
  return Math.ceil((pixels * (alone?.[axis] ?? 1)) / (most * side));
}

/**
 * Zero bits are each table's first code. Where that means "no change" throughout, as in tables made
 * for a flat picture, they are a true picture. In a progressive scan they can be a plain gradient.
 */
function zerosMayBePicture(
  coding: Coding,
  components: readonly ScanComponent[],
  huffman: Headers["huffman"],
): boolean {
  if (coding > CODING.lossless) return true;
  const slots = components.flatMap(({ dcSlot, acSlot }) =>
    coding === CODING.lossless ? [dcSlot] : [dcSlot, acSlot],
  );
  return slots.every((slot) => huffman[slot]?.[MAX_CODE_BITS] === 0);
}
