import { inspectCard } from "../../app/inspect.js";
import { parseSize } from "../../inspect/size.js";
import { describeInspection } from "../../report/inspect/inspection.js";
import { EXIT, usageError } from "../exit-code.js";
import type { Invocation } from "../options.js";
import { print, printJson } from "../output.js";
import { requestOf, withCard } from "../read-card.js";
import { textWidth } from "../terminal.js";

export async function run(invocation: Invocation): Promise<number> {
  const { operands, options } = invocation;
  const [target, path] = operands;
  const predictBytes = options.predict === undefined ? undefined : sizeToPlace(options.predict);
  const questions = { path, cluster: options.cluster, predictBytes };
  const inspection = await withCard(target, (card) =>
    inspectCard(card, { ...requestOf(invocation), ...questions }),
  );
  if (options.json) printJson(inspection);
  else print(describeInspection(target, inspection, textWidth()));
  return EXIT.clean;
}

function sizeToPlace(text: string): number {
  const bytes = parseSize(text);
  if (bytes !== null) return bytes;
  throw usageError(`--predict needs a size such as 300M, 300MB or "1.5 GiB", not "${text}".`);
}
