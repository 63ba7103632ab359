import { formatSerial } from "../../base/wording.js";
import type { CardReader } from "../../fs/common/card-reader.js";
import { spaceOf } from "../../fs/common/space.js";
import type { CheckRequest } from "../../fs/common/volume-format.js";
import { hasExtendedFields } from "../../fs/fat/boot-candidates.js";
import { BOOT_STATE } from "../../fs/fat/boot-layout.js";
import { bootNotes } from "../../fs/fat/boot-notes.js";
import type { BootSectors } from "../../fs/fat/boot-sectors.js";
import { FatFolders } from "../../fs/fat/folders.js";
import { Fsinfo } from "../../fs/fat/fsinfo.js";
import type { Geometry } from "../../fs/fat/geometry.js";
import { readLabel } from "../../fs/fat/label.js";
import { TableHeader } from "../../fs/fat/table-header.js";
import { fatLayout } from "../../fs/fat/volume-layout.js";
import type { Reading } from "../best-reading.js";
import { conclude } from "../conclude.js";
import { openContext } from "../open-context.js";
import { decideOwnership } from "../passes.js";
import { lostLabelProblems } from "./root-label.js";
import { tableProblems } from "./table-copies.js";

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
  const { context, walk } = await openContext(reader, heap, table, folders, request);
  const { links } = context;
  const header = new TableHeader(geometry, links.scan);
  const flags = {
    dirty: header.dirty || (boot.state & BOOT_STATE.dirty) !== 0,
    ioError: header.ioError || (boot.state & BOOT_STATE.ioError) !== 0,
  };

  const root = request.quick ? null : await walk.openRoot(geometry.root);
  const signs = {
    skipContent: request.skipContent,
    interrupted: flags.dirty,
    startIsLost: header.isWrong || request.rebuiltBoot !== undefined,
    countedFree: fsinfo?.stored("freeClusters") ?? null,
    nextFree: fsinfo?.stored("nextFree") ?? null,
  };
  const ownership = root && (await decideOwnership(context, walk, signs));
  if (!ownership) links.weigh(context.owned);

  const space = spaceOf(heap, links.used);
  const { label, notes, onlyInBoot } = readLabel(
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
    ...tableProblems(links, header, ownership),
    ...(fsinfo?.problems(space, links.used) ?? []),
    ...bootNotes(geometry, boot.right, header),
    ...notes,
  ];
  return conclude(
    {
      context,
      heap,
      ownership,
      identity: { type, label, serial: formatSerial(serial) },
      space,
      volumeBytes,
      volumeLayout: fatLayout(reader.region, geometry, boot, fsinfo),
      flags,
      tables: { files: [], problems: ownership ? lostLabelProblems(ownership, onlyInBoot) : [] },
      system: { format: "fat", problems, context, boot, header, fsinfo },
    },
    request,
  );
}
