import { type CardError, isCardError } from "../base/card-error.js";
import { bytesIn, type Extent, subtractExtents } from "../base/extents.js";
import type { BlockDevice } from "../device/block-device.js";
import { Region } from "../device/region.js";
import { CardBytes } from "../fs/common/card-bytes.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import { Carver } from "./carve.js";
import { type DeletedFile, findDeleted } from "./deleted.js";
import type { Destination, OutputFolder } from "./destination.js";
import { dataOf, sizeOf } from "./file-data.js";
import { timesOf } from "./file-times.js";
import { FolderTree } from "./folder-tree.js";
import { freeSpaceOf } from "./free-space.js";
import type { RescueResult } from "./result.js";
import { type Recovered, saveDeletedFile } from "./save-deleted.js";
import { type LiveTask, planLiveFiles, saveLiveFiles } from "./save-files.js";
import { Saver, type Watcher } from "./saver.js";

const DELETED_FOLDER = "DELETED";
const CARVED_FOLDER = "CARVED";

export interface RescueOptions extends Watcher {
  readonly deleted?: boolean;
  readonly carve?: boolean;
  /** Keeps `carve` from searching the rest of the target. */
  readonly withinVolumes?: boolean;
}

interface VolumePlan {
  readonly volume: CheckedVolume;
  readonly live: readonly LiveTask[];
  readonly deleted: readonly DeletedFile[];
}

/**
 * Copies the files of these volumes off their device, which it only reads. With no volume there is
 * only carving. It throws if it cannot begin; a later failure is in the result, with what was
 * saved.
 */
export async function rescue(
  device: BlockDevice,
  volumes: readonly CheckedVolume[],
  destination: Destination,
  options: RescueOptions = {},
): Promise<RescueResult> {
  const plans: VolumePlan[] = [];
  for (const volume of volumes) {
    const deleted = options.deleted ? await findDeleted(volume, options) : [];
    plans.push({ volume, live: await planLiveFiles(volume), deleted });
  }
  const sizes = plans.flatMap(sizesIn);
  await destination.requireRoom(sizes);

  const free = options.carve ? freeSpaceOf(device, volumes, options.withinVolumes ?? false) : [];
  const saver = new Saver(destination, options);
  saver.totalBytes = sizes.reduce((sum, size) => sum + size, bytesIn(free));
  let unreadableFreeBytes = 0;
  let stoppedBy: CardError | null = null;
  try {
    const recovered = await saveVolumes(plans, saver);
    unreadableFreeBytes = await carve(device, free, recovered, saver);
  } catch (error) {
    if (!isCardError(error)) throw error;
    stoppedBy = error;
  }
  return { files: saver.files, refused: saver.refused, unreadableFreeBytes, stoppedBy };
}

function sizesIn({ volume, live, deleted }: VolumePlan): number[] {
  const deletedSizes = deleted.map(({ runs, entry }) =>
    sizeOf(dataOf(volume, runs, entry.size, entry)),
  );
  return [...live.map((task) => task.bytes), ...deletedSizes];
}

function treeIn(parent: () => Promise<OutputFolder>, name: string): FolderTree {
  return new FolderTree(async () => (await parent()).createFolder(name, timesOf(null)));
}

/** A failing card may not last, so the files that are known to matter go first. */
async function saveVolumes(plans: readonly VolumePlan[], saver: Saver): Promise<Recovered[]> {
  const top = async (): Promise<OutputFolder> => saver.destination;
  const trees = plans.map(({ volume }, index) =>
    plans.length === 1
      ? new FolderTree(top)
      : treeIn(top, `partition-${volume.summary.partition ?? index + 1}`),
  );
  for (const [index, { volume, live }] of plans.entries()) {
    await saveLiveFiles(volume, live, trees[index], saver);
  }
  const recovered: Recovered[] = [];
  for (const [index, { volume, deleted }] of plans.entries()) {
    const tree = treeIn(() => trees[index].folderFor(null), DELETED_FOLDER);
    for (const file of deleted) {
      const saved = await saveDeletedFile(volume, file, tree, saver);
      if (saved) recovered.push(saved);
    }
  }
  return recovered;
}

/** Returns how much of the free space could not be read. */
async function carve(
  device: BlockDevice,
  free: readonly Extent[],
  recovered: readonly Recovered[],
  saver: Saver,
): Promise<number> {
  const proven = recovered.flatMap((file) => (file.isProven ? file.clusters : []));
  const space = new CardBytes(new Region(device), subtractExtents(free, proven));
  saver.totalBytes = saver.doneBytes + space.bytes;
  const tree = treeIn(async () => saver.destination, CARVED_FOLDER);
  await new Carver(space, recovered, tree, saver).run();
  return space.unreadableIn(0, space.bytes);
}
