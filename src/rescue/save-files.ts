import { isBlank } from "../block/bytes.js";
import { START_ALIGNMENT } from "../content/find-file.js";
import { formatBytes } from "../findings/wording.js";
import type { Run } from "../scan/bitmap.js";
import type { CardFile, CheckedVolume, EntryRecord } from "../volume/checked-volume.js";
import { joinRuns } from "../volume/runs.js";
import { CardBytes } from "./card-bytes.js";
import { extentEnd, extentsOfRuns } from "./extents.js";
import { judgeOfLiveFiles } from "./judge-live.js";
import { type LiveItem, listLiveTree, pathOf } from "./live-tree.js";
import type { Judgement } from "./result.js";
import { type Description, type FolderTree, NOT_COPIED, type Saver, withRemark } from "./saver.js";

/** A file's data, as far as the target has it. */
export interface FileData {
  readonly data: CardBytes;
  /** The zeros that follow it: the part of an exFAT file that was never written. */
  readonly padding: number;
  /** What lies past the end of a target that is cut short. */
  readonly missingBytes: number;
  /** Where it starts on the target. */
  readonly offset: number | null;
}

export function dataOf(
  { region, heap }: CheckedVolume,
  runs: readonly Run[],
  size: number,
  entry: EntryRecord | null,
): FileData {
  const stored = Math.min(size, heap.bytesIn(runs));
  const written =
    entry && entry.validSize < entry.size ? Math.min(entry.validSize, stored) : stored;
  const extents = extentsOfRuns(heap, runs, written);
  const present = extents.slice(
    0,
    extents.findLastIndex(({ offset }) => offset < region.bytes) + 1,
  );
  const last = present.pop();
  if (last) present.push({ ...last, bytes: Math.min(extentEnd(last), region.bytes) - last.offset });

  const data = new CardBytes(region, present);
  const missingBytes = written - data.bytes;
  const offset = runs.length > 0 ? region.offset + heap.offsetOf(runs[0].start) : null;
  return { data, padding: missingBytes > 0 ? 0 : stored - written, missingBytes, offset };
}

export function sizeOf({ data, padding }: FileData): number {
  return data.bytes + padding;
}

export function cutShortReason({ data, missingBytes }: FileData): string {
  const part = data.bytes > 0 ? `Its last ${formatBytes(missingBytes)}` : "All of it";
  return `${part} would lie past the end of this card or image.`;
}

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

  if (source.missingBytes > 0)
    return { ...known, state: "partial", reason: cutShortReason(source) };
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
