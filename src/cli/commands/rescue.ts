import { openSource } from "../../app/rescue.js";
import { usageError } from "../exit-code.js";
import { type Invocation, readingOf } from "../options.js";
import { withProgress } from "../progress.js";
import { locatingOf, withCard } from "../read-card.js";
import { rescueTo } from "../rescue/rescue-to.js";

export async function run(invocation: Invocation): Promise<number> {
  const { operands, options, signal } = invocation;
  const { out, carve } = options;
  if (!out) throw usageError("--out needs the name of a folder.");
  if (options.html !== undefined) {
    const { checkSheetFile } = await import("../rescue/sheet.js");
    await checkSheetFile(options.html, out, operands[0]);
  }
  return withCard(
    operands[0],
    async (card) => {
      const source = await withProgress("Checking the card", (onProgress) =>
        openSource(card, { ...readingOf(options), carve, onProgress, signal }),
      );
      return rescueTo(source, out, invocation);
    },
    locatingOf(invocation),
  );
}
