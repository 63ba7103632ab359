import { u32 } from "../../base/layout.js";

export const FSINFO = {
  leadSignature: u32(0, "Lead signature"),
  middleSignature: u32(484, "Middle signature"),
  freeClusters: u32(488, "Free clusters"),
  nextFree: u32(492, "Next-free hint"),
  trailSignature: u32(508, "Trail signature"),
} as const;

export const FSINFO_SIGNATURES = {
  leadSignature: 0x41615252,
  middleSignature: 0x61417272,
  trailSignature: 0xaa550000,
} as const;

/** In either figure. */
export const UNKNOWN = 0xffffffff;
