import { formatSerial } from "../../base/wording.js";
import type { Reading } from "../best-reading.js";
import { conclude } from "../conclude.js";
import { openGround } from "../open-context.js";
import { Survey } from "../ownership.js";
import type { CardReader } from "../../fs/common/card-reader.js";
import { spaceOf } from "../../fs/common/space.js";
import type { CheckRequest } from "../../fs/common/volume-format.js";
import { fatAnatomy } from "../../fs/fat/volume-layout.js";
import { hasExtendedFields } from "../../fs/fat/boot-candidates.js";
import { BOOT_STATE } from "../../fs/fat/boot-layout.js";
import { bootNotes } from "../../fs/fat/boot-notes.js";
import type { BootSectors } from "../../fs/fat/boot-sectors.js";
import { FatFolders } from "../../fs/fat/folders.js";
import { Fsinfo } from "../../fs/fat/fsinfo.js";
import type { Geometry } from "../../fs/fat/geometry.js";
import { readLabel } from "../../fs/fat/label.js";
import { tableProblems } from "./table-copies.js";
import { TableHeader } from "../../fs/fat/table-header.js";
import { markClean, write } from "../../repair/write-fat.js";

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
