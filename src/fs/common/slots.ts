/** Both formats build folders from slots of this size, and end them with a zero first byte. */
export const SLOT_BYTES = 32;
export const END_MARK = 0;

/** Consecutive slots of a folder. */
export interface Span {
  readonly slot: number;
  readonly slotCount: number;
}

export function slotsIn(bytes: Uint8Array, { slot, slotCount }: Span): Uint8Array {
  return bytes.subarray(slot * SLOT_BYTES, (slot + slotCount) * SLOT_BYTES);
}

/** The slots before `end` that none of the spans covers, in order. The spans are in order too. */
export function slotsOutside(spans: readonly Span[], end: number): number[] {
  const outside: number[] = [];
  let next = 0;
  for (let index = 0; index < spans.length; index++) {
    const { slot, slotCount } = spans[index];
    for (; next < slot && next < end; next++) outside.push(next);
    next = Math.max(next, slot + slotCount);
  }
  for (; next < end; next++) outside.push(next);
  return outside;
}
