import { SAVE_CODE_CACHE } from "./load-commands.js";

/** Left alone, V8 lets garbage grow to three times the live data on a computer with much memory. */
export const HEAP_GROWTH_FLAG = "--heap-growing-percent";
const GROWTH_PERCENT = 15;
const LONG_JOB_MS = 1000;

/**
 * Keeps a long job's memory near what it really holds. A short job is left as it is, since V8
 * rejects its saved code once a flag has changed.
 */
export function limitHeapGrowthOfLongJob(): void {
  // The build's own run may be long on a slow computer, and its code must suit a short one.
  if (process.env[SAVE_CODE_CACHE]) return;
  const limit = async (): Promise<void> => {
    const { setFlagsFromString } = await import("node:v8");
    setFlagsFromString(`${HEAP_GROWTH_FLAG}=${GROWTH_PERCENT}`);
  };
  setTimeout(limit, LONG_JOB_MS).unref();
}
