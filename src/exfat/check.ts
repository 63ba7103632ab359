import type { Region } from "../block/region.js";
import { formatSerial } from "../findings/wording.js";
import { conclude, type Reading, type Space, spaceOf, type Work } from "../mend/conclude.js";
import { writeEdits } from "../mend/edit/write-edits.js";
import { openGround } from "../mend/open-ground.js";
import { Survey } from "../mend/survey.js";
import { commonAreas } from "../volume/areas.js";
import type { CardReader } from "../volume/card-reader.js";
import type { Anatomy, CheckRequest, PhasedWriter } from "../volume/checked-volume.js";
import { EXFAT_CODEC } from "../volume/entry-codec.js";
import type { Heap } from "../volume/heap.js";
import { certain, type Problem } from "../volume/problems.js";
import { readTableEntries } from "../volume/table-editor.js";
import type { TablePlace } from "../volume/table-scan.js";
import { type Folder, slotsIn } from "../volume/tree.js";
import { openBitmap } from "./bitmap-table.js";
import { BOOT, BOOT_BYTES, VOLUME_FLAG } from "./boot-layout.js";
import { type BootPair, type ExfatTask, updateBootSector } from "./boot-pair.js";
import type { Geometry } from "./boot-region.js";
import { LABEL, TYPE } from "./entry-layout.js";
import { ExfatFolders } from "./folders.js";
import { tableEntry } from "./root-tables.js";
import { openUpcase } from "./upcase-table.js";

const PERCENT = 100;

/** Checks an exFAT volume as one boot region describes it. */
export async function checkExfat(
  reader: CardReader,
  geometry: Geometry,
  boot: BootPair,
  request: CheckRequest,
): Promise<Reading> {
  const { heap, volumeBytes } = geometry;
  const table = { codec: EXFAT_CODEC, copies: [geometry.fatOffset], end: heap.end };
  const folders = new ExfatFolders();
  const { ground, walk } = await openGround(reader, heap, table, folders, request);
  // Even a quick check needs the root, which leads to the bitmap.
  const root = await walk.openRoot(geometry.rootCluster);
  const bitmapProblems = await openBitmap(ground, root);
  const upcase = await openUpcase(ground, root);
  folders.capitals = upcase.capitals;
  for (const entry of [tableEntry(root, TYPE.bitmap), tableEntry(root, TYPE.upcase)]) {
    if (entry) walk.settled.add(entry);
  }

  const flags = {
    dirty: (boot.flags & VOLUME_FLAG.dirty) !== 0,
    ioError: (boot.flags & VOLUME_FLAG.mediaFailure) !== 0,
  };
  const survey = request.quick ? null : await Survey.of(ground, walk, flags.dirty);
  const space = spaceOf(heap, ground.bitmapRuns.length > 0 ? ground.allocated : ground.owned);
  const files = [
    { name: "Allocation bitmap", runs: ground.bitmapRuns },
    { name: "Up-case table", runs: upcase.runs },
  ];
  return conclude(
    {
      ground,
      heap,
      survey,
      identity: {
        type: "exfat",
        label: labelOf(root),
        serial: formatSerial(BOOT.serial.get(boot.right)),
      },
      space,
      volumeBytes,
      anatomy: anatomyOf(reader.region, geometry, table, boot),
      flags,
      problems: [
        ...boot.problems(reader),
        ...percentProblems(boot.percentInUse, percentOf(heap, space)),
      ],
      tables: { files, problems: [...bitmapProblems, ...upcase.problems] },
      write: (writer, work) =>
        write(
          writer,
          boot,
          work,
          percentOf(heap, work.edits ? spaceOf(heap, work.edits.space("at-the-end")) : space),
        ),
      markClean: (writer) => markClean(writer, boot, percentOf(heap, space)),
    },
    request,
  );
}

function percentOf({ clusterCount }: Heap, { freeClusters }: Space): number {
  return Math.floor((PERCENT * (clusterCount - freeClusters)) / clusterCount);
}

function percentProblems(stored: number | null, expected: number): Problem<ExfatTask>[] {
  if (stored === null || stored === expected) return [];
  const detail = `The card says that it is ${stored}% full, but it is ${expected}% full.`;
  return [
    {
      code: "percent-in-use-stale",
      detail,
      facts: { stored, expected },
      fix: certain("Record the real figure.", "percent"),
    },
  ];
}

/** Some devices write a label longer than the 11 letters allowed, so all that fits is read. */
function labelOf(root: Folder): string {
  const entry = tableEntry(root, TYPE.label);
  if (!entry) return "";
  const slot = slotsIn(root.bytes, entry);
  const units = new Uint16Array(LABEL.letters.get(slot).slice().buffer);
  return String.fromCharCode(...units.subarray(0, LABEL.length.get(slot))).replace(/\0+$/, "");
}

function anatomyOf(region: Region, geometry: Geometry, table: TablePlace, boot: BootPair): Anatomy {
  const main = { offset: 0, bytes: boot.main.subarray(0, BOOT_BYTES) };
  const backup = { offset: boot.main.length, bytes: boot.backup.subarray(0, BOOT_BYTES) };
  return {
    sectorBytes: geometry.sectorBytes,
    areas: commonAreas(table.copies, geometry.fatBytes, geometry.heap),
    structures: [{ name: "Boot sector", layout: BOOT, main, backup }],
    stored: { freeClusters: null, nextFree: null, percentInUse: boot.percentInUse },
    readTableEntries: (cluster) => readTableEntries(region, table, cluster),
  };
}

async function write(
  writer: PhasedWriter,
  boot: BootPair,
  { tasks, edits, tidy }: Work<ExfatTask>,
  percent: number,
): Promise<void> {
  const { region } = writer;
  if (tasks.has("boot")) {
    writer.beginPhase("restore the boot sectors");
    await boot.restoreMain(region, edits !== null);
  }
  if (edits) {
    writer.beginPhase("mark the card dirty");
    await updateBootSector(region, (sector) => {
      BOOT.flags.set(
        sector,
        (BOOT.flags.get(sector) | VOLUME_FLAG.dirty) & ~VOLUME_FLAG.clearOnChange,
      );
    });
    await writeEdits(writer, edits);
  }
  writer.beginPhase("update the free-space record and backups");
  if (tasks.has("backup-boot")) await boot.syncBackup(region);
  const isRepair = edits !== null || tasks.size > 0;
  if (tidy || (isRepair && boot.percentInUse !== null)) {
    await updateBootSector(region, (sector) => BOOT.percentInUse.set(sector, percent));
  }
}

function markClean(writer: PhasedWriter, boot: BootPair, percent: number): Promise<void> {
  writer.beginPhase("mark the card clean");
  return updateBootSector(writer.region, (sector) => {
    BOOT.flags.set(
      sector,
      BOOT.flags.get(sector) & ~(VOLUME_FLAG.dirty | VOLUME_FLAG.mediaFailure),
    );
    if (boot.percentInUse !== null) BOOT.percentInUse.set(sector, percent);
  });
}
