import type { Card } from "../app/card.js";
import { CardError } from "../base/card-error.js";
import type { Invocation } from "./options.js";
import { type Asker, terminalAsker } from "./prompts.js";

/** Whether the user agrees to a write: by `--yes`, or when asked. */
export async function consents(
  question: string,
  { options, signal }: Invocation,
): Promise<boolean> {
  if (options.yes) return true;
  const ask = terminalAsker(signal);
  if (!ask) throw needsConsent();
  return ask.confirm(question, false);
}

/** `--yes` does not agree to an unmount: that takes `--unmount`, or an answer. */
export async function consentsToUnmount(
  card: Card,
  { options, signal }: Invocation,
): Promise<boolean> {
  if (options.yes) return options.unmount === true;
  const ask = terminalAsker(signal);
  if (!options.unmount) return ask !== null && askToUnmount(card, ask);
  // The write itself would be refused, so the card is left mounted.
  if (!ask) throw needsConsent();
  return true;
}

export function askToUnmount(card: Card, ask: Asker): Promise<boolean> {
  return ask.confirm(`The card is mounted at ${card.mountpoints.join(", ")}. Unmount it?`, true);
}

function needsConsent(): CardError {
  return new CardError(
    "needs-consent",
    "Nothing was written, because there is no terminal to ask on. Add --yes to go ahead.",
  );
}
