import { COUNTER_BITS, COUNTER_FIELD_BITS, type Slice } from "./syntax.js";
import type { NalCodec } from "./units.js";

/** Neighbours in decoding order are never shown further apart than this. */
const MAX_ORDER_STEP = 64;
const ALL_WIDTHS = Array.from(
  { length: COUNTER_BITS.most - COUNTER_BITS.least + 1 },
  (_, index) => COUNTER_BITS.least + index,
);

/** The shortest way from one value of a counter of this width to another. */
export function stepBetween(from: number, to: number, bits: number): number {
  const range = 1 << bits;
  const step = (to - from) & (range - 1);
  return step > range / 2 ? step - range : step;
}

/**
 * Whether each picture counts on from the one before, as those of one recording do. Without the
 * parameter sets the counter's width is not known, so every width that has held so far is kept.
 */
export class Continuity {
  constructor(
    private readonly codec: NalCodec,
    private readonly last: Slice | null = null,
    private readonly widths: readonly number[] = ALL_WIDTHS,
  ) {}

  /** Null if the picture cannot come next. */
  next(slice: Slice): Continuity | null {
    const candidates = slice.sequence ? [slice.sequence.counterBits] : this.widths;
    const widths = candidates.filter((width) => this.follows(slice, width));
    return widths.length > 0 ? new Continuity(this.codec, slice, widths) : null;
  }

  /** Counts on from a picture that came after a break. */
  resumeAt(slice: Slice): Continuity {
    return new Continuity(this.codec, slice, this.widths);
  }

  private follows(slice: Slice, width: number): boolean {
    const { last } = this;
    const valueIn = ({ counter }: Slice): number => (counter ?? 0) >> (COUNTER_FIELD_BITS - width);
    if (slice.restarts) return this.codec === "hevc" || valueIn(slice) === 0;
    if (!last) return slice.type === "intra";
    const step = stepBetween(valueIn(last), valueIn(slice), width);
    if (this.codec === "hevc") return isOrderStep(step);
    if (step === 0 && areFieldPair(last, slice, width)) return true;
    if (step !== (last.isAnchor ? 1 : 0)) return false;
    if (slice.order === null || last.order === null || !slice.sequence) return true;
    return isOrderStep(stepBetween(last.order, slice.order, slice.sequence.orderBits));
  }
}

function isOrderStep(step: number): boolean {
  return step !== 0 && Math.abs(step) <= MAX_ORDER_STEP;
}

/** The two flags after `frame_num`, where a stream has them. */
const FIELD_BY_FLAGS = [null, null, "top", "bottom"];

function areFieldPair(first: Slice, second: Slice, width: number): boolean {
  const [one, other] = [first, second].map(({ sequence, field, counter }) =>
    sequence ? field : FIELD_BY_FLAGS[((counter ?? 0) >> (COUNTER_FIELD_BITS - width - 2)) & 3],
  );
  return one !== null && other !== null && one !== other;
}
