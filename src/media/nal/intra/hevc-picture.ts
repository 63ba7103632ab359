import type { BitReader } from "../../bit-reader.js";
import type { HevcPictureSet } from "../hevc-picture-set.js";
import type { HevcSequence } from "../hevc-sequence.js";
import { CHROMA, type Slice } from "../syntax.js";
import { Cabac, expect } from "./cabac.js";
import { CONTEXT, firstContexts } from "./hevc-contexts.js";
import { CodingTreeWalker } from "./hevc-unit.js";

const OFFSETS = { count: 4, byBand: 1, bandBits: 5, edgeBits: 2, mostDepth: 10 };
const MAX_OFFSET_BITS = 32;

/**
 * Walks the first slice of an IDR picture, and returns the address at which the next must start. Null
 * for the kinds that are not read here, and if all is well up to the end of the first tile.
 * `bits` stands after the slice's type.
 */
export function walkTreeBlocks(bits: BitReader, slice: Slice, set: HevcPictureSet): number | null {
  const sequence = slice.sequence as HevcSequence;
  const { blocks } = sequence;
  const { tiles } = set.tools;
  const [columns, rows] = [sequence.columns, sequence.rows].map(
    (side, axis) => tiles?.firstSides[axis] ?? Math.floor(side / (tiles?.counts[axis] ?? 1)),
  );
  const { chromaFormat } = sequence;
  if (!slice.restarts || chromaFormat === CHROMA.none || chromaFormat === CHROMA.full) return null;
  if (!blocks.isPlain || !set.tools.isPlain) return null;

  const { quantiser, offsetPlanes } = readRestOfHeader(bits, sequence, set);
  const cabac = new Cabac(bits, firstContexts(quantiser));
  const walker = new CodingTreeWalker(cabac, sequence, set);
  // Rows that can be decoded side by side each start from the row above, after its second block.
  let rowStart = firstContexts(quantiser);
  for (let address = 0; ; ) {
    expect(address < columns * rows && !bits.overran);
    const x = address % columns;
    const y = Math.floor(address / columns);
    if (offsetPlanes.includes(true))
      skipSampleOffsets(cabac, sequence, offsetPlanes, Math.sign(x) + Math.sign(y));
    walker.skipTree({ x: x << blocks.treeLog2, y: y << blocks.treeLog2, log2: blocks.treeLog2 });
    if (x === 1) rowStart = cabac.contexts.slice();
    address++;
    const endsTile = address === columns * rows;
    if (cabac.ends()) {
      const hasTileBeside = endsTile && columns < sequence.columns;
      return hasTileBeside
        ? columns
        : Math.floor(address / columns) * sequence.columns + (address % columns);
    }
    if (endsTile && tiles) {
      expect(cabac.ends());
      return null;
    }
    if (set.tools.hasParallelRows && x === columns - 1) {
      expect(cabac.ends());
      cabac.contexts.set(rowStart);
      cabac.start();
    }
  }
}

/** H.265, 7.3.6.1. `offsetPlanes` says which of the three planes have sample offsets. */
function readRestOfHeader(
  bits: BitReader,
  sequence: HevcSequence,
  { tools }: HevcPictureSet,
): { quantiser: number; offsetPlanes: boolean[] } {
  const [luma, chroma] = ["luma", "chroma"].map(() => sequence.hasSampleOffsets && bits.flag());
  const quantiser = tools.quantiser + bits.signedCode();
  if (tools.hasChromaOffsets) bits.skipCodes(2);
  let { deblocks } = tools;
  if (tools.mayOverrideDeblocking && bits.flag()) {
    deblocks = !bits.flag();
    if (deblocks) bits.skipCodes(2);
  }
  if (tools.filtersAcrossSlices && (luma || chroma || deblocks)) bits.skip(1);
  const entryPoints = tools.hasParallelRows || tools.tiles ? bits.code() : 0;
  const offsetBits = entryPoints > 0 ? bits.code() + 1 : 0;
  expect(entryPoints < sequence.rows * sequence.columns && offsetBits <= MAX_OFFSET_BITS);
  bits.skip(entryPoints * offsetBits);
  expect(bits.flag() && bits.align() === 0);
  return { quantiser, offsetPlanes: [luma, chroma, chroma] };
}

/** H.265, 7.3.8.3. A block may take those of one of its `neighbours`. */
function skipSampleOffsets(
  cabac: Cabac,
  sequence: HevcSequence,
  planes: boolean[],
  neighbours: number,
): void {
  for (let tried = 0; tried < neighbours; tried++) if (cabac.bin(CONTEXT.mergesOffsets)) return;
  let type = 0;
  for (const [plane, isUsed] of planes.entries()) {
    if (!isUsed) continue;
    // Red has the type and the direction of blue.
    const isRed = plane === 2;
    if (!isRed) type = cabac.bin(CONTEXT.offsetType) && 1 + cabac.bypass();
    if (type === 0) continue;
    const depth = Math.min(
      plane === 0 ? sequence.lumaBits : sequence.chromaBits,
      OFFSETS.mostDepth,
    );
    const sizes = Array.from({ length: OFFSETS.count }, () =>
      cabac.bypassUnary((1 << (depth - 5)) - 1),
    );
    if (type === OFFSETS.byBand) cabac.bypass(sizes.filter(Boolean).length + OFFSETS.bandBits);
    else if (!isRed) cabac.bypass(OFFSETS.edgeBits);
  }
}
