import type { Entry } from "../../volume/tree.js";

/** Files that wait for their clusters, as columns: most turn out sound, and need no object. */
export class Batch {
  readonly firsts: Uint32Array;
  readonly sizes: Float64Array;
  readonly contiguous: Uint8Array;
  private entries: readonly Entry[] | undefined;

  /** `decode` gives the same files again. */
  constructor(
    files: readonly Entry[],
    private readonly decode: () => readonly Entry[],
  ) {
    this.firsts = new Uint32Array(files.length);
    this.sizes = new Float64Array(files.length);
    this.contiguous = new Uint8Array(files.length);
    for (let index = 0; index < files.length; index++) {
      const file = files[index];
      this.firsts[index] = file.first;
      this.sizes[index] = file.size;
      if (file.contiguous) this.contiguous[index] = 1;
    }
  }

  /** The entry of one that is not sound. */
  keep(index: number): Entry {
    this.entries ??= this.decode();
    return this.entries[index].parent.keep(this.entries[index]);
  }
}

export function batchOf(files: readonly Entry[]): Batch {
  return new Batch(files, () => files);
}
