import type { FindingCode } from "../findings/catalogue.js";
import type { Certainty } from "../findings/finding.js";
import type { EntryRecord } from "./checked-volume.js";
import type { Entry, Folder, Placement } from "./tree.js";

export type ClusterKind = "folder-start" | "entries" | "blank" | "data";

/** A working copy of a folder's slots. */
export interface FolderDraft {
  /** Replaced when the folder grows, so do not keep it across an `insert`. */
  readonly bytes: Uint8Array;
  /** Stores slots where there is room, and returns the first one's number. */
  insert(slots: Uint8Array): number;
}

/** Something wrong within a folder's own slots. */
export interface Flaw {
  readonly code: FindingCode;
  /** The entry concerned, if there is one. */
  readonly entry?: Entry;
  /** What is wrong, as the rest of a sentence that starts with the path. */
  readonly detail: string;
  readonly fix?: {
    readonly description: string;
    readonly certainty: Certainty;
    /** It moves other entries, so it must come after the fixes to them. */
    readonly late?: boolean;
    apply(draft: FolderDraft): void;
  };
}

/** All that the shared walk and mending need to know about a format's folders. */
export interface FolderFormat {
  readonly maxFileBytes: number;
  readonly maxFolderBytes: number;
  /** A folder's entry records its size, as on exFAT. */
  readonly sizedFolders: boolean;
  /** Slots at the start of a subfolder that no file may take: FAT's `.` and `..`. */
  readonly reservedSlots: number;

  classify(bytes: Uint8Array): ClusterKind;
  /** The first cluster of the parent that a folder names: 0 for the root, null if it names none. */
  parentOf(bytes: Uint8Array): number | null;
  /** Everything in the folder that may own clusters. This is the hot loop of the walk. */
  readEntries(folder: Folder): Entry[];
  recordOf(entry: Entry): EntryRecord;
  /** Every file and folder in these slots, live or deleted. */
  decodeFolder(bytes: Uint8Array): EntryRecord[];
  /** Checks names, checksums and the like. `live` are the entries that the walk accepted. */
  findFlaws(folder: Folder, live: readonly Entry[]): Flaw[];

  isUnused(bytes: Uint8Array, slot: number): boolean;
  /** Marks slots as deleted, so that they neither show nor end the folder. */
  markUnused(bytes: Uint8Array, slot: number, count: number): void;
  setPlacement(bytes: Uint8Array, entry: Pick<Entry, "slot" | "slotCount">, to: Placement): void;
  /** The slots of a new entry. `taken` holds the folder's names in upper case, and gains this one's. */
  encodeEntry(name: string, placement: Placement, taken: Set<string>, like?: EntryRecord): Uint8Array;
  /** Makes a folder name itself and its parent (0 for the root), where the format has it do so. */
  linkToParent(draft: FolderDraft, self: number, parent: number): void;
}
