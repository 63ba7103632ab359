import { closeSync, ftruncateSync, mkdtempSync, openSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { reasonOf } from "../../../drivers/target-errors.js";
import { CardError } from "../../base/card-error.js";
import { DEMO_STORY, makeDemoCard } from "../../demo/demo-card.js";
import { EXIT } from "../exit-code.js";
import { guide } from "../guided/guide.js";
import type { Invocation } from "../options.js";
import { print, say } from "../output.js";
import { terminalAsker, UNATTENDED } from "../prompts.js";
import { isTerminal, STDOUT } from "../terminal.js";
import { run as runRepair } from "./repair.js";

/** The demo's card is damaged on purpose, so its verdict is no failure. */
const VERDICT_BITS = EXIT.repaired | EXIT.faultsLeft;

export async function run({ options, signal }: Invocation): Promise<number> {
  const { folder, image } = saveDemoCard();
  const journal = join(folder, "journal");
  say(`${DEMO_STORY} No real card is touched.`);
  print([""]);

  const ask = options.yes ? UNATTENDED : isTerminal(STDOUT) && terminalAsker(signal);
  if (ask) {
    const invocation = { operands: [image], options: { journal }, signal };
    const rescueFolder = join(folder, "rescued");
    return (await guide(image, { ask, invocation, rescueFolder })) & ~VERDICT_BITS;
  }
  const code = await runRepair({
    operands: [image],
    options: { journal, "dry-run": true },
    signal,
  });
  say("There is no terminal to ask on. To see the repair too, run `cardmend demo --yes`.");
  return code & ~VERDICT_BITS;
}

/** The folder is left behind, so that the other commands can be tried on the image. */
function saveDemoCard(): { folder: string; image: string } {
  const { bytes, pieces } = makeDemoCard();
  try {
    const folder = mkdtempSync(join(tmpdir(), "cardmend-"));
    const image = join(folder, "card.img");
    const descriptor = openSync(image, "wx");
    try {
      ftruncateSync(descriptor, bytes);
      for (const { offset, data } of pieces) writeSync(descriptor, data, 0, data.length, offset);
    } finally {
      closeSync(descriptor);
    }
    return { folder, image };
  } catch (error) {
    throw new CardError(
      "output-unwritable",
      `Could not make the demo's card in ${tmpdir()} (${reasonOf(error)}). ` +
        "Set TMPDIR to a folder with some room.",
    );
  }
}
