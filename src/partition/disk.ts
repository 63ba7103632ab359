import { CardError } from "../base/card-error.js";
import type { Extent } from "../base/extents.js";
import type { BlockDevice } from "../device/block-device.js";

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
  /** `none` is a bare volume. `missing` is a volume that no working table leads to. */
  readonly scheme: "none" | "mbr" | "gpt" | "missing";
  /** Those that can hold data: an MBR's extended partitions are left out. */
  readonly partitions: readonly Partition[];
  readonly volumes: readonly VolumePlace[];
  /** Sectors outside the volumes that should hold a table and could not be read. */
  readonly unreadableSectors: readonly number[];
}

/** Reads any stretch of the disk. What is unreadable, or past the end, comes back as zeros. */
export type ReadBytes = (offset: number, length: number) => Promise<Uint8Array>;

/** An image does not record the sector size that its table counts in, so these are tried. */
export function tableUnits({ sectorSize }: BlockDevice): Set<number> {
  return new Set([sectorSize, 512, 4096]);
}

/** Bytes to write to a partition table. */
export interface TableWrite {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

/** Linux stops at 256 too. A card has one. */
export const MAX_PARTITIONS = 256;

export function tooManyPartitions(): CardError {
  return new CardError(
    "too-many-partitions",
    `The partition table lists more than ${MAX_PARTITIONS} partitions, which no card has. ` +
      "Give the one partition that you want as the target.",
  );
}
