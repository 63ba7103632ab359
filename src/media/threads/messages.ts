import type { FileVerdict } from "../media-kind.js";
import type { Recording } from "./recording.js";

/** To a thread. `id` stands for one file. */
export type Request =
  | {
      readonly type: "open";
      readonly id: number;
      readonly name: string;
      readonly recording: Recording;
    }
  | {
      readonly type: "push";
      readonly id: number;
      readonly buffer: ArrayBuffer;
      readonly length: number;
    }
  | { readonly type: "finish"; readonly id: number };

/** From a thread. It hands each buffer back, so that none becomes garbage. */
export type Reply =
  | { readonly type: "taken"; readonly buffer: ArrayBuffer }
  | { readonly type: "verdict"; readonly id: number; readonly verdict: FileVerdict };
