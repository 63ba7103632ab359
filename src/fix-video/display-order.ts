import { stepBetween } from "../media/nal/continuity.js";
import type { Slice } from "../media/nal/syntax.js";

/** Room between two frames for the ones that are shown between them. */
const PLACES_PER_FRAME = 64;

/** Works out each picture's order count, of which a slice holds only the low bits. */
export class OrderCounter {
  private anchor: { low: number; count: number } | null = null;
  private decoded = 0;
  private lastForward = 0;

  /** Counts are comparable only until this is next called. */
  restart(): void {
    this.anchor = null;
  }

  /** H.264, 8.2.1.1, and H.265, 8.3.1. */
  countOf(slice: Slice | undefined): number {
    if (!slice?.sequence || slice.order === null) return this.guess(slice);
    const { anchor } = this;
    const low = slice.order;
    const count = anchor
      ? anchor.count + stepBetween(anchor.low, low, slice.sequence.orderBits)
      : low;
    if (slice.isAnchor || !anchor) this.anchor = { low, count };
    return count;
  }

  /** With no count in the stream, B-frames are shown just before the frame that they follow. */
  private guess(slice: Slice | undefined): number {
    this.decoded++;
    if (slice?.type !== "bidirectional" || slice.isAnchor) this.lastForward = this.decoded;
    const behind = this.decoded - this.lastForward;
    return this.lastForward * PLACES_PER_FRAME + (behind > 0 ? behind - PLACES_PER_FRAME : 0);
  }
}
