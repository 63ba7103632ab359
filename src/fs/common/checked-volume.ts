import type { Region } from "../../device/region.js";
import type { Finding } from "../../findings/finding.js";
import type { Contents } from "./contents.js";
import type { Heap } from "./heap.js";
import type { VolumeLayout } from "./volume-layout.js";

export type VolumeType = "fat12" | "fat16" | "fat32" | "exfat";

/** A volume's figures, as the JSON report gives them. */
export interface VolumeSummary {
  readonly partition: number | null;
  readonly offset: number;
  readonly type: VolumeType;
  /** Empty if it has none. */
  readonly label: string;
  readonly serial: string;
  readonly clusterBytes: number;
  readonly clusters: number;
  readonly freeClusters: number;
  readonly firstFree: number | null;
  /** How many files the folders list. A quick check gives neither this nor the next. */
  readonly files?: number;
  /** The card may hold photos that a repair does not bring back, but that carving may. */
  readonly mayBeMissing?: boolean;
}

/** What checking one volume learned. Commands see every format through this alone. */
export interface CheckedVolume {
  readonly summary: VolumeSummary;
  readonly findings: readonly Finding[];
  /** The volume's bytes. Every offset below is within it. */
  readonly region: Region;
  readonly heap: Heap;
  readonly volumeLayout: VolumeLayout;
  /** Null after a quick check, which reads no folder. */
  readonly contents: Contents | null;
}

/** Where fixes go: the same volume, on an overlay. */
export interface PhasedWriter {
  readonly region: Region;
  /** Starts a group of writes that reach the card only after all earlier ones have. */
  beginPhase(purpose: string): void;
  /** Copies bytes within the region, however many, in little memory. */
  copy(from: number, to: number, bytes: number): Promise<void>;
}
