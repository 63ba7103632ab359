import type { Finding } from "../findings/finding.js";
import { ATTRIBUTE } from "../fs/common/attributes.js";
import type { CardFile, EntryRecord } from "../fs/common/contents.js";
import type { DeletedFile } from "../rescue/deleted/find-deleted.js";
import type { Run } from "../scan/bitmap.js";
import { type Condition, conditionOf, faultyPaths } from "./files.js";
import { answersTo, findInDeletedFolders, findLive, namesIn } from "./find-path.js";
import type { Position, Subject } from "./subject.js";

const ATTRIBUTE_BITS = {
  "read-only": ATTRIBUTE.readOnly,
  hidden: ATTRIBUTE.hidden,
  system: ATTRIBUTE.system,
  label: ATTRIBUTE.label,
  folder: ATTRIBUTE.folder,
  archive: ATTRIBUTE.archive,
} as const;

export interface ListedEntry {
  readonly name: string;
  readonly isFolder: boolean;
  readonly condition: Condition | "deleted";
  /** As a repair would leave it. `entry.size` is what the card says. */
  readonly size: number;
  /** Null for the root, and for what has lost its entry. */
  readonly entry: EntryRecord | null;
}

export interface RunView extends Run {
  readonly firstSector: number;
  readonly sectors: number;
}

export interface EntryView extends ListedEntry {
  readonly path: string;
  readonly attributes: readonly string[];
  /** Where the entry's first slot is. Not given for a deleted one. */
  readonly position: Position | null;
  /** As a repair would leave them. For a deleted file, where its data is thought to be. */
  readonly runs: readonly RunView[];
  /** Clusters that continue the file past its size. */
  readonly tail: readonly RunView[];
  readonly findings: readonly Finding[];
  readonly recovery?: Pick<DeletedFile, "state" | "reason">;
  readonly listing?: readonly ListedEntry[];
}

/** Finds a path in any case, by long or short names, with either slash. Live files come first. */
export async function viewPath(subject: Subject, path: string): Promise<EntryView[]> {
  const names = namesIn(path);
  const live = findLive(subject.contents, names);
  const faulty = faultyPaths(subject.volume);
  if (live.length > 0) return live.map((file) => viewLive(subject, file, faulty));

  const deleted = await subject.deletedFiles();
  const parents = findLive(subject.contents, names.slice(0, -1)).filter((file) => file.isFolder);
  const inLiveFolders = parents.flatMap((parent) =>
    subject.contents
      .listDeleted(parent)
      .filter((entry) => answersTo(entry, names[names.length - 1]))
      .map((entry) => ({ entry, path: `${parent.path.replace(/\/$/, "")}/${entry.name}` })),
  );
  const matches = inLiveFolders.length > 0 ? inLiveFolders : findInDeletedFolders(deleted, names);
  return matches.map((match) => viewDeleted(subject, match, deleted));
}

function viewLive(subject: Subject, file: CardFile, faulty: ReadonlySet<string>): EntryView {
  const { volume, contents } = subject;
  const listing = (): ListedEntry[] =>
    [
      ...contents.list(file).map((child) => listLive(child, faulty)),
      ...contents.listDeleted(file).map(listDeleted),
    ].sort((a, b) => slotOf(a) - slotOf(b));
  return {
    path: file.path,
    ...listLive(file, faulty),
    attributes: attributesOf(file.entry),
    position: file.entryOffset === null ? null : subject.positionOf(file.entryOffset),
    runs: viewRuns(subject, file.runs),
    tail: viewRuns(subject, file.tail),
    findings: volume.findings.filter(({ path }) => path === file.path),
    listing: file.isFolder ? listing() : undefined,
  };
}

function viewDeleted(
  subject: Subject,
  { path, entry }: Pick<DeletedFile, "path" | "entry">,
  deleted: readonly DeletedFile[],
): EntryView {
  const file = deleted.find((other) => other.path === path && other.entry.slot === entry.slot);
  const inside = deleted
    .filter((other) => other.path.startsWith(`${path}/`))
    .map((other) => ({ ...listDeleted(other.entry), name: other.path.slice(path.length + 1) }));
  return {
    path,
    ...listDeleted(entry),
    attributes: attributesOf(entry),
    position: null,
    runs: viewRuns(subject, file?.runs ?? []),
    tail: [],
    findings: [],
    recovery: file && { state: file.state, reason: file.reason },
    listing: entry.isFolder ? inside : undefined,
  };
}

function listLive(file: CardFile, faulty: ReadonlySet<string>): ListedEntry {
  const { name, isFolder, size, entry } = file;
  return { name, isFolder, condition: conditionOf(file, faulty), size, entry };
}

function listDeleted(entry: EntryRecord): ListedEntry {
  const { name, isFolder, size } = entry;
  return { name, isFolder, condition: "deleted", size, entry };
}

function slotOf({ entry }: ListedEntry): number {
  return entry?.slot ?? Number.MAX_SAFE_INTEGER;
}

function attributesOf(entry: EntryRecord | null): string[] {
  const bits = entry?.attributes ?? 0;
  return Object.entries(ATTRIBUTE_BITS).flatMap(([name, bit]) => (bits & bit ? name : []));
}

function viewRuns(subject: Subject, runs: readonly Run[]): RunView[] {
  const { heap, volumeLayout } = subject.volume;
  return runs.map(({ start, count }) => ({
    start,
    count,
    firstSector: subject.positionOf(heap.offsetOf(start)).sector,
    sectors: (count * heap.clusterBytes) / volumeLayout.sectorBytes,
  }));
}
