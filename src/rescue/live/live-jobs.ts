import { isBlank } from "../../base/bytes.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { formatBytes } from "../../base/wording.js";
import { ReadAhead } from "../../device/read-ahead.js";
import type { CheckedVolume } from "../../fs/common/checked-volume.js";
import type { CardFile } from "../../fs/common/contents.js";
import { type LiveItem, listLiveTree, pathOf } from "../../fs/common/live-tree.js";
import { joinRuns } from "../../fs/common/runs.js";
import type { ByteSource } from "../../media/byte-source.js";
import type { FileVerdict } from "../../media/media-kind.js";
import { faultIn, keyOf, sizeOfCopy, withRemark } from "../copy/copy-job.js";
import { cutShortReason, dataOf, type FileData } from "../copy/file-data.js";
import { timesOf } from "../copy/file-times.js";
import type { FolderTree } from "../copy/folder-tree.js";
import type { Saver } from "../copy/saver.js";
import { type Judgement, NOT_COPIED, type Origin } from "../result.js";
import { judgeOfLiveFiles, type LiveJudge } from "./judge-live.js";
import { doubtOfUnchecked } from "./judge-unchecked.js";

/** A live file or folder to save. `joined` asks for the file with all that follows its end. */
export interface LiveTask {
  readonly item: LiveItem;
  readonly joined: boolean;
  readonly data: FileData;
  readonly key: string;
}

const JOINED: Judgement = {
  state: "uncertain",
  reason: "A second copy, with the data past its end. Try it if the recording was cut off.",
};

export async function planLiveFiles(volume: CheckedVolume): Promise<LiveTask[]> {
  const tasks: LiveTask[] = [];
  for (const item of volume.contents ? listLiveTree(volume.contents) : []) {
    const { file } = item;
    const plan = (joined: boolean): void => {
      const data = liveData(volume, file, joined);
      const { entry, entryOffset } = file;
      const marks = [volume.region.offset, entryOffset, item.name, entry?.modified?.local, joined];
      tasks.push({ item, joined, data, key: keyOf(data.extents, ...marks) });
    };
    plan(false);
    if (!file.isFolder && (await goesOnPastItsEnd(volume, file))) plan(true);
  }
  return tasks;
}

/** A cut-off recording has a tail of clusters, or on exFAT data beyond its valid length. */
async function goesOnPastItsEnd({ region, heap }: CheckedVolume, file: CardFile): Promise<boolean> {
  const { entry, runs, tail } = file;
  if (tail.length > 0) return true;
  const stored = Math.min(file.size, heap.bytesIn(runs));
  if (!entry || entry.validSize >= Math.min(entry.size, stored)) return false;
  const offset = heap.offsetWithin(runs, entry.validSize);
  return !isBlank(await region.peek(offset, SMALLEST_SECTOR - (offset % SMALLEST_SECTOR)));
}

function liveData(volume: CheckedVolume, file: CardFile, joined: boolean): FileData {
  if (file.isFolder) return dataOf(volume, [], 0, null);
  if (!joined) return dataOf(volume, file.runs, file.size, file.entry);
  const size = file.tail.length > 0 ? Number.POSITIVE_INFINITY : file.size;
  return dataOf(volume, joinRuns(file.runs, file.tail), size, null);
}

export async function saveLiveFiles(
  volume: CheckedVolume,
  tasks: readonly LiveTask[],
  tree: FolderTree,
  saver: Saver,
): Promise<void> {
  const { target, earlier, progress } = saver.context;
  const { clusterBytes } = volume.heap;
  // A bad spot can make a card vanish. A second try must get the files that shared its request.
  const toRead = earlier.isResumed ? [] : tasks.map(({ data }) => ({ ...data, clusterBytes }));
  const ahead = new ReadAhead(target.device, toRead, { pass: "copy", signal: progress.signal });
  try {
    await addJobs(volume, tasks, tree, saver, ahead);
  } finally {
    await ahead.stop();
  }
}

async function addJobs(
  volume: CheckedVolume,
  tasks: readonly LiveTask[],
  tree: FolderTree,
  saver: Saver,
  ahead: ReadAhead,
): Promise<void> {
  const files = tasks.map(({ item }) => item.file);
  const judge = judgeOfLiveFiles(volume.findings, files);
  for (const task of tasks) {
    const { item, joined, data, key } = task;
    if (item.file.isFolder) {
      await tree.folderFor(item);
      continue;
    }
    const origin = originOf(volume, task);
    if (data.missingBytes > 0 && data.extents.length === 0) {
      saver.list(key, { ...origin, state: "partial", reason: cutShortReason(data), ...NOT_COPIED });
      continue;
    }
    const name = joined ? withRemark(item.name, "joined") : item.name;
    const times = timesOf(item.file.entry);
    await saver.add({
      ...data,
      key,
      origin,
      name,
      ahead,
      folder: () => tree.folderFor(item.parent),
      decide: async (copy, verdict) => ({
        name,
        times,
        ...(await judgeTask(task, copy, verdict, judge)),
      }),
    });
  }
}

function originOf({ summary }: CheckedVolume, { item, joined, data }: LiveTask): Origin {
  const kind = item.isFound ? "found" : "file";
  return {
    kind: joined ? "joined" : kind,
    partition: summary.partition,
    path: pathOf(item),
    offset: data.offset,
    bytes: joined ? sizeOfCopy(data) + data.missingBytes : item.file.size,
  };
}

async function judgeTask(
  { item, joined, data }: LiveTask,
  copy: ByteSource,
  verdict: FileVerdict,
  judge: LiveJudge,
): Promise<Judgement> {
  if (data.missingBytes > 0) return { state: "partial", reason: cutShortReason(data) };
  if (joined) return faultIn(verdict) ?? JOINED;
  const shortBy = (item.file.entry?.size ?? 0) - sizeOfCopy(data);
  if (shortBy > 0) {
    return { state: "partial", reason: `Its last ${formatBytes(shortBy)} cannot be found.` };
  }
  const judgement = judge(item.file, verdict);
  if (verdict.state !== "unchecked" || judgement.state === "uncertain") return judgement;
  return (await doubtOfUnchecked(item.name, copy)) ?? judgement;
}
