import type { Extent } from "../../base/extents.js";
import type { Layout } from "../../base/layout.js";
import type { Heap } from "./heap.js";

/** The areas that every format has, in order. */
export function commonAreas(
  fatOffsets: readonly number[],
  fatBytes: number,
  heap: Heap,
): VolumeLayout["areas"] {
  return [
    { name: "Reserved area", offset: 0, bytes: fatOffsets[0] },
    ...fatOffsets.map((offset, copy) => ({ name: `FAT ${copy + 1}`, offset, bytes: fatBytes })),
    { name: "Data area", offset: heap.offset, bytes: heap.bytes },
  ];
}

/** The volume's own structures, for `inspect` and for describing a dry run. */
export interface VolumeLayout {
  readonly sectorBytes: number;
  /** Reserved area, each FAT, fixed root folder and data area, in order. */
  readonly areas: readonly (Extent & { readonly name: string })[];
  /** The boot sector and FSInfo, each with its backup. */
  readonly structures: readonly Structure[];
  /**
   * The figures that the card holds about itself. Null where the format has none or it is unset.
   */
  readonly stored: {
    readonly freeClusters: number | null;
    readonly nextFree: number | null;
    readonly percentInUse: number | null;
  };
  /** The next-free hint as Linux reads it, with "unknown" left as the number that stands for it. */
  readonly driversHint: number | null;
  /** Reads a cluster's entry from each copy of the FAT. */
  readTableEntries(cluster: number): Promise<TableEntry[]>;
}

export interface Structure {
  readonly name: string;
  readonly layout: Layout;
  readonly main: StoredCopy;
  readonly backup: StoredCopy | null;
}

export interface StoredCopy {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

export interface TableEntry {
  readonly offset: number;
  /** All its bits, the reserved ones too. */
  readonly value: number;
  readonly meaning: "free" | "link" | "end" | "bad" | "invalid";
}
