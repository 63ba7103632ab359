import type { AuditedVolume } from "../audit/audited-volume.js";
import type { Selection } from "../findings/finding.js";
import type { PhasedWriter } from "../fs/common/checked-volume.js";
import type { Problem } from "../fs/common/problems.js";
import { makeEdits, selectedActions, type Work } from "./selected-work.js";
import * as exfat from "./write-exfat.js";
import * as fat from "./write-fat.js";

/** Writes the selected fixes, but for the dirty flags. */
export async function mendVolume(
  { system, ownership, fileProblems, isBlocked }: AuditedVolume,
  writer: PhasedWriter,
  selection: Selection,
): Promise<void> {
  if (isBlocked) return;
  const workFor = <Task>(problems: readonly Problem<Task>[]): Work<Task> => ({
    tasks: new Set(selectedActions(problems, selection)),
    edits: ownership && makeEdits(ownership, selectedActions(fileProblems, selection), selection),
    tidy: selection.notes.includes("fsinfo"),
  });
  if (system.format === "fat") await fat.write(system, writer, workFor(system.problems));
  else await exfat.write(system, writer, workFor(system.problems));
}

/**
 * Clears the dirty and error flags. Only for a volume with no other fault. A flag in the backup
 * boot sector is left as it is unless `everywhere`.
 */
export function markClean(
  { system }: AuditedVolume,
  writer: PhasedWriter,
  everywhere: boolean,
): Promise<void> {
  return system.format === "fat"
    ? fat.markClean(system, writer, everywhere)
    : exfat.markClean(system, writer);
}
