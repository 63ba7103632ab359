import { CardError } from "../../src/base/card-error.js";
import { shortReasonOf } from "../target-errors.js";

/** Loads a system's calls once, when a drive is first used: an image does not need koffi. */
export function nativeCalls<Api>(load: () => Promise<Api>): () => Promise<Api> {
  let loading: Promise<Api> | undefined;
  return () => {
    loading ??= load().catch((error: unknown) => {
      throw new CardError(
        "system-query-failed",
        `The koffi package, through which cardmend works with drives on this system, did not load ` +
          `(${shortReasonOf(error)}). Install cardmend again, without --omit=optional.`,
      );
    });
    return loading;
  };
}
