import type { ErrorCode } from "./error-codes/table.js";

/**
 * A failure that the user can act on. `code` is a stable kebab-case word for scripts; `message`
 * names the cause and the next step.
 */
export class CardError extends Error {
  override readonly name = "CardError";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

export function isCardError(error: unknown, code?: ErrorCode): error is CardError {
  return error instanceof CardError && (code === undefined || error.code === code);
}

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new CardError("cancelled", "Cancelled.");
}
