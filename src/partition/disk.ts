import type { Extent } from "../block/region.js";

/** Its `bytes` are as the table declares them, which may be past the end of a cut-short image. */
export interface Partition extends Extent {
  /** As Linux numbers it: an MBR's logical partitions start at 5. */
  readonly number: number;
  /** An MBR's type byte, as `0x0C`, or a GPT's type GUID. */
  readonly type: string;
  /** The type in words, or empty if it is not a well-known one. */
  readonly typeName: string;
}

/** Where a FAT or exFAT volume is, and the room that it has. */
export interface VolumePlace extends Extent {
  readonly partition: number | null;
}

export interface Disk {
  /** `none` is a bare volume. `missing` is a volume at a usual offset that no table leads to. */
  readonly scheme: "none" | "mbr" | "gpt" | "missing";
  /** Those that can hold data: an MBR's extended partitions are left out. */
  readonly partitions: readonly Partition[];
  readonly volumes: readonly VolumePlace[];
}
