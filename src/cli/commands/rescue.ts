import type { Card } from "../../app/card.js";
import { CardError, isCardError } from "../../base/card-error.js";
import { CARVE_ADVICE } from "../../base/wording.js";
import { usageError } from "../exit-code.js";
import type { Invocation } from "../options.js";
import { auditWithProgress, withCard } from "../read-card.js";
import type { RescueSource } from "../rescue/rescue-to.js";
import { rescueTo, sourceOf } from "../rescue/rescue-to.js";

export function run(invocation: Invocation): Promise<number> {
  const { operands, options } = invocation;
  const { out } = options;
  if (!out) throw usageError("--out needs the name of a folder.");
  return withCard(operands[0], async (card) =>
    rescueTo(await openSource(card, invocation), out, invocation),
  );
}

async function openSource(card: Card, invocation: Invocation): Promise<RescueSource> {
  const { carve, partition } = invocation.options;
  try {
    return sourceOf(card, await auditWithProgress(card, invocation));
  } catch (error) {
    const hasNoVolume = isCardError(error, "not-fat") || isCardError(error, "unreadable");
    if (!hasNoVolume || partition !== undefined) throw error;
    if (!carve) throw error.message.includes(CARVE_ADVICE) ? error : withCarveHint(error);
  }
  await card.close();
  return { card, device: await card.open(false), volumes: [] };
}

function withCarveHint({ code, message }: CardError): CardError {
  const hint = "With --carve, `cardmend rescue` can still search it for photos and clips.";
  return new CardError(code, `${message} ${hint}`);
}
