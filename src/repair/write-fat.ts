import type { FatSystem } from "../audit/audited-volume.js";
import type { PhasedWriter } from "../fs/common/checked-volume.js";
import { spaceOf } from "../fs/common/space.js";
import type { FatTask } from "../fs/fat/tasks.js";
import { mergeCopies } from "./merge-copies.js";
import type { Work } from "./selected-work.js";
import { writeEdits } from "./write-edits.js";

export async function write(
  { context, boot, header, fsinfo }: FatSystem,
  writer: PhasedWriter,
  { tasks, edits, tidy }: Work<FatTask>,
): Promise<void> {
  const { region } = writer;
  const mendsHeader = tasks.has("merge") || tasks.has("header");
  const changesFiles = mendsHeader || edits !== null;
  if (tasks.has("boot")) {
    writer.beginPhase("restore the boot sector");
    await boot.restoreMain(region, changesFiles);
  }
  if (changesFiles) {
    writer.beginPhase("mark the card dirty");
    await boot.markDirty(region);
    await (mendsHeader ? header.restore(region) : header.markDirty(region));
  }
  if (tasks.has("merge")) await mergeCopies(writer, context.links);
  if (edits) await writeEdits(writer, edits);

  writer.beginPhase("update the free-space record and backups");
  if (tasks.has("backup-boot")) await boot.syncBackup(region);
  if (!fsinfo) return;
  const space = spaceOf(context.heap, edits?.space("at-the-end") ?? context.allocated);
  const stored = fsinfo.stored("freeClusters");
  const isOutdated = edits !== null && stored !== null && stored !== space.freeClusters;
  if (tidy || isOutdated || tasks.has("fsinfo") || tasks.has("backup-fsinfo")) {
    await fsinfo.write(region, space, tidy);
  }
}

/** Linux and Windows go by the boot sector's flag, so that one goes last. */
export async function markClean(
  { boot, header }: FatSystem,
  writer: PhasedWriter,
  everywhere: boolean,
): Promise<void> {
  writer.beginPhase("mark the allocation tables clean");
  await header.markClean(writer.region);
  writer.beginPhase("mark the card clean");
  await boot.markClean(writer.region, everywhere);
}
