import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { Contents } from "../fs/common/contents.js";
import { type DeletedFile, findDeleted } from "../rescue/deleted/find-deleted.js";
import type { Position } from "./views.js";

/** A fully checked volume, and what several questions about it share. */
export class Subject {
  private deleted: Promise<DeletedFile[]> | undefined;

  constructor(
    readonly volume: CheckedVolume,
    readonly contents: Contents,
    private readonly signal?: AbortSignal,
  ) {}

  /** Reads the card, so it is done once, and only when needed. */
  deletedFiles(): Promise<DeletedFile[]> {
    this.deleted ??= findDeleted(this.volume, { signal: this.signal });
    return this.deleted;
  }

  positionOf(offset: number): Position {
    const { volumeLayout, summary } = this.volume;
    return {
      sector: Math.floor(offset / volumeLayout.sectorBytes),
      offsetInSector: offset % volumeLayout.sectorBytes,
      targetOffset: summary.offset + offset,
    };
  }
}
