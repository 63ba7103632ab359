import type { Region } from "../../device/region.js";
import type { Finding } from "../../findings/finding.js";
import type { Contents } from "./contents.js";
import type { Heap } from "./heap.js";
import type { VolumeLayout } from "./volume-layout.js";
import type { VolumeSummary } from "./volume-summary.js";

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
