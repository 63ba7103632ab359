import { FilePlaces } from "../../scan/file-places.js";
import type { Entry } from "../../volume/tree.js";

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
