import { formatSerial } from "../findings/wording.js";
import { conclude, type Reading, spaceOf, type Work } from "../mend/conclude.js";
import { writeEdits } from "../mend/edit/write-edits.js";
import type { Ground } from "../mend/ground.js";
import { openGround } from "../mend/open-ground.js";
import { Survey } from "../mend/survey.js";
import type { CardReader } from "../volume/card-reader.js";
import type { CheckRequest, PhasedWriter } from "../volume/checked-volume.js";
import { fatAnatomy } from "./anatomy.js";
import { BOOT_STATE } from "./boot-layout.js";
import { bootNotes } from "./boot-notes.js";
import { type BootSectors, hasExtendedFields } from "./boot-sectors.js";
import { FatFolders } from "./folders.js";
import { Fsinfo } from "./fsinfo.js";
import type { Geometry } from "./geometry.js";
import { readLabel } from "./label.js";
import { mergeCopies, tableProblems } from "./table-copies.js";
import { TableHeader } from "./table-header.js";
import type { FatTask } from "./tasks.js";

interface Parts {
  readonly ground: Ground;
  readonly boot: BootSectors;
  readonly header: TableHeader;
  readonly fsinfo: Fsinfo | null;
}

/** Checks a FAT volume as one boot sector describes it. */
export async function checkFat(
  reader: CardReader,
  geometry: Geometry,
  boot: BootSectors,
  request: CheckRequest,
): Promise<Reading> {
  const { heap, table, type, volumeBytes } = geometry;
  const fsinfo = await Fsinfo.read(reader, geometry);
  const folders = new FatFolders(heap, type === "fat32", request.codePage);
  const { ground, walk } = await openGround(reader, heap, table, folders, request);
  const { links } = ground;
  const header = new TableHeader(geometry, links.scan);
  const flags = {
    dirty: header.dirty || (boot.state & BOOT_STATE.dirty) !== 0,
    ioError: header.ioError || (boot.state & BOOT_STATE.ioError) !== 0,
  };

  const root = request.quick ? null : await walk.openRoot(geometry.root);
  const survey = root && (await Survey.of(ground, walk, flags.dirty));
  if (!survey) links.weigh(ground.owned);

  const space = spaceOf(heap, links.used);
  const { label, notes } = readLabel(
    geometry,
    boot.right,
    root && walk.list(root),
    request.codePage,
  );
  const serial = hasExtendedFields(geometry, boot.right)
    ? geometry.layout.serial.get(boot.right)
    : 0;
  const problems = [
    ...boot.problems(reader),
    ...tableProblems(links, header, survey),
    ...(fsinfo?.problems(space, links.used) ?? []),
    ...bootNotes(geometry, boot.right, header),
    ...notes,
  ];
  const parts = { ground, boot, header, fsinfo };
  return conclude(
    {
      ground,
      heap,
      survey,
      identity: { type, label, serial: formatSerial(serial) },
      space,
      volumeBytes,
      anatomy: fatAnatomy(reader.region, geometry, boot, fsinfo),
      flags,
      problems,
      write: (writer, work) => write(parts, writer, work),
      markClean: (writer, everywhere) => markClean(parts, writer, everywhere),
    },
    request,
  );
}

async function write(
  { ground, boot, header, fsinfo }: Parts,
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
  if (tasks.has("merge")) await mergeCopies(writer, ground.links);
  if (edits) await writeEdits(writer, edits);

  writer.beginPhase("update the free-space record and backups");
  if (tasks.has("backup-boot")) await boot.syncBackup(region);
  if (!fsinfo) return;
  const space = spaceOf(ground.heap, edits?.space("at-the-end") ?? ground.allocated);
  const stored = fsinfo.stored("freeClusters");
  const isOutdated = edits !== null && stored !== null && stored !== space.freeClusters;
  if (tidy || isOutdated || tasks.has("fsinfo") || tasks.has("backup-fsinfo"))
    await fsinfo.write(region, space, tidy);
}

/** Linux and Windows go by the boot sector's flag, so that one goes last. */
async function markClean(
  { boot, header }: Parts,
  writer: PhasedWriter,
  everywhere: boolean,
): Promise<void> {
  writer.beginPhase("mark the allocation tables clean");
  await header.markClean(writer.region);
  writer.beginPhase("mark the card clean");
  await boot.markClean(writer.region, everywhere);
}
