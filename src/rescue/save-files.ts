import { isBlank } from "../base/bytes.js";
import { formatBytes } from "../base/wording.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { CardFile } from "../fs/common/contents.js";
import { type LiveItem, listLiveTree, pathOf } from "../fs/common/live-tree.js";
import { joinRuns } from "../fs/common/runs.js";
import { START_ALIGNMENT } from "../media/find-file.js";
import type { FileData } from "./file-data.js";
import { cutShortReason, dataOf, sizeOf } from "./file-data.js";
import type { FolderTree } from "./folder-tree.js";
import { judgeOfLiveFiles } from "./judge-live.js";
import type { Judgement } from "./result.js";
import { type Description, NOT_COPIED, type Saver, withRemark } from "./saver.js";

/** A live file or folder to save. `joined` asks for the file with all that follows its end. */
export interface LiveTask {
  readonly item: LiveItem;
  readonly joined: boolean;
  readonly bytes: number;
}

export async function planLiveFiles(volume: CheckedVolume): Promise<LiveTask[]> {
  const tasks: LiveTask[] = [];
  for (const item of volume.contents ? listLiveTree(volume.contents) : []) {
    const { file } = item;
    const plan = (joined: boolean): void => {
      tasks.push({
        item,
        joined,
        bytes: file.isFolder ? 0 : sizeOf(liveData(volume, file, joined)),
      });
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
  return !isBlank(await region.peek(offset, START_ALIGNMENT - (offset % START_ALIGNMENT)));
}

function liveData(volume: CheckedVolume, file: CardFile, joined: boolean): FileData {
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
  const files = tasks.map(({ item }) => item.file);
  const judge = judgeOfLiveFiles(volume.findings, files);
  for (const task of tasks) {
    const { item, joined } = task;
    if (item.file.isFolder) {
      await tree.folderFor(item);
      continue;
    }
    const source = liveData(volume, item.file, joined);
    const description = describe(volume, task, source, judge(item.file));
    const subject = pathOf(item);
    await saver.advance(0, subject);
    if (source.missingBytes > 0 && source.data.bytes === 0) {
      saver.record(description, NOT_COPIED);
      continue;
    }
    const copy = {
      ...source,
      folder: await tree.folderFor(item.parent),
      name: joined ? withRemark(item.name, "joined") : item.name,
      entry: item.file.entry,
      range: { offset: 0, bytes: source.data.bytes },
    };
    const copied = await saver.copy(copy, (bytes) => saver.advance(bytes, subject));
    saver.record(description, copied ?? NOT_COPIED);
  }
}

function describe(
  volume: CheckedVolume,
  { item, joined }: LiveTask,
  source: FileData,
  judgement: Judgement,
): Description {
  const { file } = item;
  const kind = item.isFound ? "found" : "file";
  const known = {
    kind: joined ? "joined" : kind,
    partition: volume.summary.partition,
    path: pathOf(item),
    offset: source.offset,
    bytes: joined ? sizeOf(source) + source.missingBytes : file.size,
  } as const;
  const shortBy = (file.entry?.size ?? 0) - sizeOf(source);

  if (source.missingBytes > 0) {
    return { ...known, state: "partial", reason: cutShortReason(source) };
  }
  if (joined) {
    const reason =
      "A second copy, with the data past its end. Try it if the recording was cut off.";
    return { ...known, state: "uncertain", reason };
  }
  if (shortBy > 0) {
    return {
      ...known,
      state: "partial",
      reason: `Its last ${formatBytes(shortBy)} cannot be found.`,
    };
  }
  return { ...known, ...judgement };
}
