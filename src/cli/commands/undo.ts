import { Card } from "../../app/card.js";
import { journalsFor } from "../../app/journals.js";
import { CardError } from "../../base/card-error.js";
import { formatBytes } from "../../base/wording.js";
import { UndoSession } from "../../repair/undo.js";
import { formatTime, nameFixes } from "../../report/history-text.js";
import { toned } from "../../report/lines.js";
import { consents, prepareWithConsent } from "../consent.js";
import { EXIT } from "../exit-code.js";
import { holding } from "../interrupt.js";
import type { Invocation } from "../options.js";
import { print, say } from "../output.js";
import { withProgress } from "../progress.js";
import { safeToRemove } from "../repair-steps.js";

export async function run(invocation: Invocation): Promise<number> {
  const card = await Card.locate(invocation.operands[0]);
  await holding(card, () => undo(card, invocation));
  print([
    [toned("good", "Undone."), " The card is byte for byte as it was before that repair."],
    ...(await safeToRemove(card)),
  ]);
  return EXIT.clean;
}

async function undo(card: Card, invocation: Invocation): Promise<void> {
  const { options, signal } = invocation;
  const journals = await journalsFor(card, options.journal);
  await prepareWithConsent(card, invocation);
  const session = await withProgress("Checking the card", () =>
    UndoSession.begin(card, journals, { signal }),
  );
  const { repair, bytesToWrite } = session;
  say(`The card's last repair was on ${formatTime(repair.time)}: ${nameFixes(repair)}.`);
  say(`Undoing it writes ${formatBytes(bytesToWrite)}, and brings those faults back.`);
  if (!(await consents("Undo the repair?", invocation))) {
    throw new CardError("cancelled", "Nothing was written.");
  }
  await withProgress("Undoing", (report) =>
    session.commit({ signal, onProgress: (_stage, fraction) => report(fraction) }),
  );
}
