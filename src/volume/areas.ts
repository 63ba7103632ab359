import type { Anatomy } from "./checked-volume.js";
import type { Heap } from "./heap.js";

/** The areas that every format has, in order. */
export function commonAreas(
  fatOffsets: readonly number[],
  fatBytes: number,
  heap: Heap,
): Anatomy["areas"] {
  return [
    { name: "Reserved area", offset: 0, bytes: fatOffsets[0] },
    ...fatOffsets.map((offset, copy) => ({ name: `FAT ${copy + 1}`, offset, bytes: fatBytes })),
    { name: "Data area", offset: heap.offset, bytes: heap.bytes },
  ];
}
