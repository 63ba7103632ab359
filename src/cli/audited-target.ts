import { type OpenedTarget, openTarget } from "../../drivers/open-target.js";
import { type Audit, auditDevice } from "../repair/audit.js";
import { holding } from "./interrupt.js";
import { type Invocation, readingOf } from "./options.js";
import { withProgress } from "./progress.js";

export interface AuditedTarget {
  readonly opened: OpenedTarget;
  readonly audit: Audit;
}

/** Opens a target read-only, audits it under a spinner, runs `use`, and closes it again. */
export async function withAudit<Result>(
  target: string,
  { options, signal }: Invocation,
  use: (audited: AuditedTarget) => Promise<Result>,
): Promise<Result> {
  const opened = await openTarget(target, { write: false });
  return holding(opened.device, async () => {
    const audit = await withProgress("Checking the card", (onProgress) =>
      auditDevice(opened.device, {
        ...readingOf(options),
        mounted: opened.mountpoints.length > 0,
        onProgress,
        signal,
      }),
    );
    return use({ opened, audit });
  });
}
