import { isCardError } from "../base/card-error.js";

/** Why a command could not run, as the JSON report gives it. */
export interface Failure {
  readonly code: string;
  readonly message: string;
}

export function describeFailure(error: unknown): Failure {
  if (isCardError(error)) return { code: error.code, message: error.message };
  const cause = error instanceof Error ? error.message : String(error);
  return {
    code: "unexpected",
    message: `Something unexpected went wrong: ${cause}. Set CARDMEND_DEBUG=1 to see where.`,
  };
}
