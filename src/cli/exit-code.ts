import type { Failure } from "../app/failure.js";
import type { Report } from "../app/report.js";
import { CardError } from "../base/card-error.js";

/** Those of fsck(8). They are OR-ed together. */
export const EXIT = {
  clean: 0,
  repaired: 1,
  faultsLeft: 4,
  couldNotRun: 8,
  usage: 16,
  cancelled: 32,
} as const;

/** A mistake in the command line. It exits 16, with a pointer to `--help`. */
export function usageError(message: string): CardError {
  return new CardError("usage", message);
}

export function exitCodeOfFailure({ code }: Failure): number {
  if (code === "cancelled") return EXIT.cancelled;
  return code === "usage" || code === "needs-consent" ? EXIT.usage : EXIT.couldNotRun;
}

export function exitCodeOfReport({ status, error, journal }: Report): number {
  if (error) return exitCodeOfFailure(error);
  const repaired = status === "repaired" || journal !== undefined;
  return (repaired ? EXIT.repaired : 0) | (status === "damaged" ? EXIT.faultsLeft : 0);
}
