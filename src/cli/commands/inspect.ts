import { inspect } from "../../inspect/inspection.js";
import { parseSize } from "../../inspect/size.js";
import { describeInspection } from "../../report/inspect-text.js";
import { REPORT_SCHEMA } from "../../report/report.js";
import { withAudit } from "../audited-target.js";
import { EXIT, usageError } from "../exit-code.js";
import type { Invocation } from "../options.js";
import { print, printJson } from "../output.js";
import { textWidth } from "../terminal.js";

export async function run(invocation: Invocation): Promise<number> {
  const { operands, options, signal } = invocation;
  const [target, path] = operands;
  const predictBytes = options.predict === undefined ? undefined : sizeToPlace(options.predict);
  const inspection = await withAudit(target, invocation, ({ audit }) =>
    inspect(audit, { path, cluster: options.cluster, predictBytes }, signal),
  );
  if (options.json) printJson({ schema: REPORT_SCHEMA, target, ...inspection });
  else print(describeInspection(target, inspection, textWidth()));
  return EXIT.clean;
}

function sizeToPlace(text: string): number {
  const bytes = parseSize(text);
  if (bytes !== null) return bytes;
  throw usageError(`--predict needs a size such as 300M, 300MB or "1.5 GiB", not "${text}".`);
}
