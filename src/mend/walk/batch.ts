import { FileColumns } from "../../volume/file-columns.js";
import type { Entry } from "../../volume/tree.js";

/** Files that wait for their clusters. Most turn out sound, and never need an object. */
export class Batch {
  private entries: readonly Entry[] | undefined;

  /** `decode` gives the same files as entries. */
  constructor(
    readonly columns: FileColumns,
    private readonly decode: () => readonly Entry[],
  ) {}

  /** The entry of one that is not sound. */
  keep(index: number): Entry {
    this.entries ??= this.decode();
    return this.entries[index].parent.keep(this.entries[index]);
  }
}

export function columnsOf(files: readonly Entry[]): FileColumns {
  const columns = new FileColumns(files.length);
  for (const { first, size, contiguous } of files) columns.add(first, size, contiguous);
  return columns;
}

export function batchOf(files: readonly Entry[]): Batch {
  return new Batch(columnsOf(files), () => files);
}
