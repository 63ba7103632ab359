import { isFault } from "../findings/finding.js";
import type { CardFile, CheckedVolume, Contents } from "../volume/checked-volume.js";

/** Every file and folder, the lost ones last. Only folders that `enter` accepts are listed. */
export function* walkFiles(
  contents: Contents,
  enter: (folder: CardFile) => boolean = () => true,
): Generator<CardFile> {
  const pending = [contents.root, ...contents.found].reverse();
  for (let file = pending.pop(); file; file = pending.pop()) {
    yield file;
    if (!file.isFolder || !enter(file)) continue;
    for (const child of contents.list(file).toReversed()) pending.push(child);
  }
}

/** The paths of the files and folders that have a fault. */
export function faultyPaths(volume: CheckedVolume): Set<string> {
  return new Set(volume.findings.filter(isFault).flatMap((finding) => finding.path ?? []));
}

export type Condition = "sound" | "damaged" | "lost";

export function conditionOf(file: CardFile, faulty: ReadonlySet<string>): Condition {
  if (file.state === "found") return "lost";
  return file.state === "mended" || faulty.has(file.path) ? "damaged" : "sound";
}
