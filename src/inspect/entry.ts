import { ATTRIBUTE } from "../fs/common/attributes.js";
import type { CardFile, EntryRecord } from "../fs/common/contents.js";
import type { DeletedFile } from "../rescue/deleted/find-deleted.js";
import type { Run } from "../scan/bitmap.js";
import { conditionOf, faultyPaths } from "./files.js";
import { answersTo, findInDeletedFolders, findLive, namesIn } from "./find-path.js";
import type { Subject } from "./subject.js";
import type { EntryView, ListedEntry, RunView } from "./views.js";

const ATTRIBUTE_BITS = {
  "read-only": ATTRIBUTE.readOnly,
  hidden: ATTRIBUTE.hidden,
  system: ATTRIBUTE.system,
  label: ATTRIBUTE.label,
  folder: ATTRIBUTE.folder,
  archive: ATTRIBUTE.archive,
} as const;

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
