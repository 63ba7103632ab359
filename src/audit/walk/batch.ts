import type { FolderFormat } from "../../fs/common/folder-format.js";
import type { Entry, Folder } from "../../fs/common/tree.js";
import { FilePlaces } from "../../scan/file-places.js";

/** Files that wait for their clusters. Most turn out sound, and never need an object. */
export class Batch {
  private entries: readonly Entry[] | undefined;

  /** `decode` gives the same files as entries. */
  constructor(
    readonly places: FilePlaces,
    private readonly decode: () => readonly Entry[],
  ) {}

  /** The entry of one that is not sound. */
  keep(index: number): Entry {
    this.entries ??= this.decode();
    return this.entries[index].parent.keep(this.entries[index]);
  }
}

export function batchOf(files: readonly Entry[]): Batch {
  return new Batch(FilePlaces.of(files), () => files);
}

export function isPlainFile({ kind, doubtful, size, first }: Entry): boolean {
  return kind === "file" && !doubtful && (size > 0 || first === 0);
}

/** Made apart from the walk, so that the closure holds on to no entry. */
export function decoderOf(
  folder: Folder,
  format: FolderFormat,
  from: number,
  to: number,
): () => Entry[] {
  return () => folder.list(format).slice(from, to).filter(isPlainFile);
}
