import { isFault } from "../findings/finding.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { CardFile, Contents } from "../fs/common/contents.js";
import type { Condition } from "./views.js";

export interface JudgedFile {
  readonly file: CardFile;
  readonly condition: Condition;
}

/** Every file and folder, the lost ones last. Only folders that `enter` accepts are listed. */
export function* walkFiles(
  contents: Contents,
  faulty: ReadonlySet<string>,
  enter: (folder: JudgedFile) => boolean = () => true,
): Generator<JudgedFile> {
  const judge = (file: CardFile, parent?: JudgedFile): JudgedFile => ({
    file,
    condition: parent?.condition === "lost" ? "lost" : conditionOf(file, faulty),
  });
  const pending = [contents.root, ...contents.found].map((file) => judge(file)).reverse();
  for (let next = pending.pop(); next; next = pending.pop()) {
    yield next;
    if (!next.file.isFolder || !enter(next)) continue;
    for (const child of contents.list(next.file).toReversed()) pending.push(judge(child, next));
  }
}

/** The paths of the files and folders that have a fault. */
export function faultyPaths(volume: CheckedVolume): Set<string> {
  return new Set(volume.findings.filter(isFault).flatMap((finding) => finding.path ?? []));
}

export function conditionOf(file: CardFile, faulty: ReadonlySet<string>): Condition {
  if (file.state === "found") return "lost";
  return file.state === "mended" || faulty.has(file.path) ? "damaged" : "sound";
}
