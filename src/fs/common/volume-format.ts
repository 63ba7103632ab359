import type { Region } from "../../device/region.js";
import type { CheckedVolume } from "./checked-volume.js";
import type { Problem } from "./problems.js";

/** How to check a volume. */
export interface CheckRequest {
  readonly partition: number | null;
  readonly quick?: boolean;
  readonly skipContent?: boolean;
  readonly mounted?: boolean;
  /** The DOS code page of short names. Without it, each name's bytes suggest one. */
  readonly codePage?: number;
  /**
   * Given when no boot sector is in its place: the one that was worked out (on exFAT, the whole boot
   * region). The FATs, the bitmap and the root may then be gone too.
   */
  readonly rebuiltBoot?: Uint8Array;
  readonly signal?: AbortSignal;
  readonly onProgress: (fraction: number) => void;
  /** Faults of the disk around the volume. With any of them, nothing is written. */
  readonly diskProblems: readonly Problem<never>[];
}

export type FormatName = "fat" | "exfat";

/** A copy of the boot sector. */
export type Clue = "main" | "backup";

/** A file system that can be checked. */
export interface VolumeFormat<Volume extends CheckedVolume> {
  /** Whether the clue shows that a volume starts with the region. */
  isShownBy(clue: Clue, region: Region): Promise<boolean>;
  check(region: Region, request: CheckRequest): Promise<Volume>;
}
