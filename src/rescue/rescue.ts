import { type CardError, isCardError } from "../base/card-error.js";
import type { BlockDevice } from "../device/block-device.js";
import { REQUEST_BYTES } from "../device/read-with-gaps.js";
import { Region } from "../device/region.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import { type ContentChecker, SAME_THREAD_CHECKER } from "../media/checker.js";
import { CarvedFiles } from "./carve/carved-files.js";
import { Carver } from "./carve/carver.js";
import { BufferPool } from "./copy/buffer-pool.js";
import { FolderTree } from "./copy/folder-tree.js";
import { Saver } from "./copy/saver.js";
import { type Recovered, saveDeletedFiles } from "./deleted/save-deleted.js";
import type { Destination } from "./destination.js";
import { saveOldFiles } from "./formatted/save-old-files.js";
import { saveLiveFiles } from "./live/live-jobs.js";
import { type Plan, type PlanOptions, planRescue } from "./plan.js";
import { mayNotPlay } from "./playable/unfinished.js";
import { Progress, type Watcher } from "./progress.js";
import type { RescueResult } from "./result.js";
import { EarlierState } from "./resume/earlier-state.js";
import { findEarlierWork, identityOf } from "./resume/find-work.js";
import { WorkFolder } from "./resume/work-folder.js";

const DELETED_FOLDER = "DELETED";
const CARVED_FOLDER = "CARVED";

export interface RescueOptions extends PlanOptions, Watcher {
  /** Goes on with an unfinished rescue of this card in the same destination. */
  readonly resume?: boolean;
  /** For the short names in the folders of a formatted-over volume. */
  readonly codePage?: number;
  readonly checker?: ContentChecker;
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
  const target = new Region(device);
  const identity = identityOf(target, volumes);
  const earlierWork = options.resume
    ? await findEarlierWork(destination, target, identity, options.signal)
    : null;
  const earlier = await EarlierState.load(destination, earlierWork);
  const plan = await planRescue(device, volumes, options);
  const live = plan.volumes.flatMap((volume) => volume.live);
  await destination.requireRoom(live.map(({ key, data }) => earlier.bytesToCopy({ key, ...data })));

  const work = await WorkFolder.open(destination, device, identity, earlierWork);
  const progress = new Progress(plan.totalBytes, options);
  const buffers = new BufferPool(REQUEST_BYTES);
  const context = { target, destination, work, earlier, progress, buffers };
  const saver = new Saver(context, options.checker ?? SAME_THREAD_CHECKER);
  let unreadableFreeBytes = 0;
  let stoppedBy: CardError | null = null;
  try {
    unreadableFreeBytes = await saveEverything(plan, saver, options);
  } catch (error) {
    await saver.stop();
    if (!isCardError(error)) {
      await work.close("all");
      throw error;
    }
    stoppedBy = error;
  }

  const { files, refused } = saver;
  const hasGaps = unreadableFreeBytes > 0 || files.some((file) => file.unreadableBytes > 0);
  const isKept = stoppedBy !== null || hasGaps;
  if (isKept) await work.saveMap().catch(() => {});
  if (stoppedBy) await work.close("all");
  else await work.close(hasGaps ? "notes" : "nothing");
  return { files, refused, unreadableFreeBytes, stoppedBy, workFolder: isKept ? work.path : null };
}

/**
 * A failing card may not last. So all that reads easily comes first, in the order of its worth: live
 * files, deleted files, the free space. Returns how much of the free space could not be read.
 */
async function saveEverything(plan: Plan, saver: Saver, options: RescueOptions): Promise<number> {
  const { progress } = saver.context;
  const top = new FolderTree(saver.context);
  const parts = plan.volumes.map((part, index) => {
    const name = `partition-${part.volume.summary.partition ?? index + 1}`;
    const tree = plan.volumes.length === 1 ? top : top.branch(name);
    return { ...part, tree, deletedTree: tree.branch(DELETED_FOLDER) };
  });

  for (const { volume, live, tree } of parts) await saveLiveFiles(volume, live, tree, saver);
  await saver.retry("back");
  let recovered: Recovered[] = [];
  for (const { deleted, deletedTree } of parts) {
    if (deleted) recovered = recovered.concat(await saveDeletedFiles(deleted, deletedTree, saver));
  }
  const carvedTree = top.branch(CARVED_FOLDER);
  const carved = new CarvedFiles(plan.free, recovered, carvedTree, saver);
  const carver = new Carver(carved, saver);
  if (options.carve) await carver.searchEasyParts();

  await saver.retry("back");
  await saver.retry("sweep");
  await carver.searchHardParts();
  await saver.finishAll();

  if (options.deleted && options.carve) {
    const tree = parts.length === 1 ? parts[0].deletedTree : top.branch(DELETED_FOLDER);
    await saveOldFiles(carved, tree, saver, { ...plan, codePage: options.codePage });
  }
  await carved.saveTheRest();
  await saver.finishAll();
  if (saver.files.some(mayNotPlay)) {
    const { savePlayableCopies } = await import("./playable/save-playable.js");
    await savePlayableCopies(
      saver,
      plan.volumes.flatMap(({ leftOut }) => leftOut),
    );
  }
  await carvedTree.removeIfEmpty();
  await progress.advance(progress.totalBytes, "");
  return carver.unreadableBytes;
}
