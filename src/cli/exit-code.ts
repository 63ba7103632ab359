import { CardError, isCardError } from "../block/card-error.js";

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

export function exitCodeOf(error: unknown): number {
  if (isCardError(error, "cancelled")) return EXIT.cancelled;
  if (isCardError(error, "usage") || isCardError(error, "needs-consent")) return EXIT.usage;
  return EXIT.couldNotRun;
}
