import { formatSerial } from "../../base/wording.js";
import type { CardReader } from "../../fs/common/card-reader.js";
import { EXFAT_CODEC } from "../../fs/common/entry-codec.js";
import { percentInUse, spaceOf } from "../../fs/common/space.js";
import type { CheckRequest } from "../../fs/common/volume-format.js";
import { BOOT, VOLUME_FLAG } from "../../fs/exfat/boot-layout.js";
import type { BootPair } from "../../fs/exfat/boot-pair.js";
import type { Geometry } from "../../fs/exfat/boot-region.js";
import { TYPE } from "../../fs/exfat/entry-layout.js";
import { ExfatFolders } from "../../fs/exfat/folders.js";
import { labelOf } from "../../fs/exfat/label.js";
import { percentProblems } from "../../fs/exfat/percent-in-use.js";
import { tableEntry } from "../../fs/exfat/table-entry.js";
import { exfatLayout } from "../../fs/exfat/volume-layout.js";
import type { Reading } from "../best-reading.js";
import { conclude } from "../conclude.js";
import { openContext } from "../open-context.js";
import { decideOwnership } from "../passes.js";
import { openBitmap } from "./bitmap-table.js";
import { openUpcase } from "./upcase-table.js";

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
  const { context, walk } = await openContext(reader, heap, table, folders, request);
  // Even a quick check needs the root, which leads to the bitmap.
  const root = await walk.openRoot(geometry.rootCluster);
  const bitmapProblems = await openBitmap(context, root);
  const upcase = await openUpcase(context, root);
  folders.capitals = upcase.capitals;
  for (const entry of [tableEntry(root, TYPE.bitmap), tableEntry(root, TYPE.upcase)]) {
    if (entry) walk.settled.add(entry);
  }

  const flags = {
    dirty: (boot.flags & VOLUME_FLAG.dirty) !== 0,
    ioError: (boot.flags & VOLUME_FLAG.mediaFailure) !== 0,
  };
  const { percentInUse: percent } = boot;
  const signs = {
    skipContent: request.skipContent,
    interrupted: flags.dirty,
    startIsLost: request.rebuiltBoot !== undefined,
    // Drivers round the percentage either way.
    countedFree: percent ? heap.clusterCount * (1 - (percent - 1) / 100) : null,
    nextFree: null,
  };
  const ownership = request.quick ? null : await decideOwnership(context, walk, signs);
  const space = spaceOf(heap, context.bitmapRuns.length > 0 ? context.allocated : context.owned);
  const files = [
    { name: "Allocation bitmap", runs: context.bitmapRuns },
    { name: "Up-case table", runs: upcase.runs },
  ];
  const problems = [
    ...boot.problems(reader),
    ...percentProblems(boot.percentInUse, percentInUse(heap, space)),
  ];
  return conclude(
    {
      context,
      heap,
      ownership,
      identity: {
        type: "exfat",
        label: labelOf(root),
        serial: formatSerial(BOOT.serial.get(boot.right)),
      },
      space,
      volumeBytes,
      volumeLayout: exfatLayout(reader.region, geometry, table, boot),
      flags,
      system: { format: "exfat", problems, heap, boot, space },
      tables: { files, problems: [...bitmapProblems, ...upcase.problems] },
    },
    request,
  );
}
