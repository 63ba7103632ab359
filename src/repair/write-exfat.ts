import type { ExfatSystem } from "../audit/audited-volume.js";
import { BOOT_BYTES } from "../base/sectors.js";
import type { Region } from "../device/region.js";
import type { PhasedWriter } from "../fs/common/checked-volume.js";
import { percentInUse, spaceOf } from "../fs/common/space.js";
import { BOOT, VOLUME_FLAG } from "../fs/exfat/boot-layout.js";
import type { ExfatTask } from "../fs/exfat/tasks.js";
import type { Work } from "./selected-work.js";
import { writeEdits } from "./write-edits.js";

export async function write(
  { heap, boot, space }: ExfatSystem,
  writer: PhasedWriter,
  { tasks, edits, tidy }: Work<ExfatTask>,
): Promise<void> {
  const { region } = writer;
  if (tasks.has("boot")) {
    writer.beginPhase("restore the boot sectors");
    await boot.restoreMain(region, edits !== null);
  }
  if (edits) {
    writer.beginPhase("mark the card dirty");
    await updateBootSector(region, (sector) =>
      changeFlags(sector, VOLUME_FLAG.dirty, VOLUME_FLAG.clearOnChange),
    );
    await writeEdits(writer, edits);
  }
  writer.beginPhase("update the free-space record and backups");
  if (tasks.has("backup-boot")) await boot.syncBackup(region);
  const isRepair = edits !== null || tasks.size > 0;
  if (tidy || (isRepair && boot.percentInUse !== null)) {
    const percent = percentInUse(heap, edits ? spaceOf(heap, edits.space("at-the-end")) : space);
    await updateBootSector(region, (sector) => BOOT.percentInUse.set(sector, percent));
  }
}

export function markClean({ heap, boot, space }: ExfatSystem, writer: PhasedWriter): Promise<void> {
  writer.beginPhase("mark the card clean");
  return updateBootSector(writer.region, (sector) => {
    changeFlags(sector, 0, VOLUME_FLAG.dirty | VOLUME_FLAG.mediaFailure);
    if (boot.percentInUse !== null) BOOT.percentInUse.set(sector, percentInUse(heap, space));
  });
}

function changeFlags(sector: Uint8Array, toSet: number, toClear: number): void {
  BOOT.flags.set(sector, (BOOT.flags.get(sector) | toSet) & ~toClear);
}

/** Changes the fields of the main boot sector that no checksum covers. */
async function updateBootSector(region: Region, edit: (sector: Uint8Array) => void): Promise<void> {
  const sector = await region.read(0, BOOT_BYTES);
  edit(sector);
  await region.write(0, sector);
}
