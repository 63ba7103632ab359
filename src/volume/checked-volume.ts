import type { Layout } from "../block/layout.js";
import type { Extent, Region } from "../block/region.js";
import type { Finding, Selection } from "../findings/finding.js";
import type { Bitmap, Run } from "../scan/bitmap.js";
import type { Heap } from "./heap.js";
import type { Problem } from "./problems.js";

export type VolumeType = "fat12" | "fat16" | "fat32" | "exfat";

/** A volume's figures, as the JSON report gives them. */
export interface VolumeSummary {
  readonly partition: number | null;
  readonly offset: number;
  readonly type: VolumeType;
  /** Empty if it has none. */
  readonly label: string;
  readonly serial: string;
  readonly clusterBytes: number;
  readonly clusters: number;
  readonly freeClusters: number;
  readonly firstFree: number | null;
}

/** What checking one volume learned. Commands see every format through this alone. */
export interface CheckedVolume {
  readonly summary: VolumeSummary;
  readonly findings: readonly Finding[];
  /** The volume's bytes. Every offset below is within it. */
  readonly region: Region;
  readonly heap: Heap;
  readonly anatomy: Anatomy;
  /** Null after a quick check, which reads no folder. */
  readonly contents: Contents | null;
  /** Writes the selected fixes, but for the dirty flags. */
  mend(writer: PhasedWriter, selection: Selection): Promise<void>;
  /**
   * Clears the dirty and error flags. Only for a volume with no other fault. A flag in the backup
   * boot sector is left as it is unless `everywhere`.
   */
  markClean(writer: PhasedWriter, everywhere: boolean): Promise<void>;
}

/** How to check a volume. */
export interface CheckRequest {
  readonly partition: number | null;
  readonly quick?: boolean;
  readonly mounted?: boolean;
  /** The DOS code page of short names. Without it, each name's bytes suggest one. */
  readonly codePage?: number;
  readonly signal?: AbortSignal;
  readonly onProgress: (fraction: number) => void;
  /** Faults of the disk around the volume. With any of them, nothing is written. */
  readonly diskProblems: readonly Problem<never>[];
}

/** Where fixes go: the same volume, on an overlay. */
export interface PhasedWriter {
  readonly region: Region;
  /** Starts a group of writes that reach the card only after all earlier ones have. */
  beginPhase(purpose: string): void;
}

/** The volume's own structures, for `inspect` and for describing a dry run. */
export interface Anatomy {
  readonly sectorBytes: number;
  /** Reserved area, each FAT, fixed root folder and data area, in order. */
  readonly areas: readonly (Extent & { readonly name: string })[];
  /** The boot sector and FSInfo, each with its backup. */
  readonly structures: readonly Structure[];
  /** The figures that the card holds about itself. Null where the format has none or it is unset. */
  readonly stored: {
    readonly freeClusters: number | null;
    readonly nextFree: number | null;
    readonly percentInUse: number | null;
  };
  /** Reads a cluster's entry from each copy of the FAT. */
  readTableEntries(cluster: number): Promise<TableEntry[]>;
}

export interface Structure {
  readonly name: string;
  readonly layout: Layout;
  readonly main: StoredCopy;
  readonly backup: StoredCopy | null;
}

export interface StoredCopy {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

export interface TableEntry {
  readonly offset: number;
  /** All its bits, the reserved ones too. */
  readonly value: number;
  readonly meaning: "free" | "link" | "end" | "bad" | "invalid";
}

/** A time as the card holds it: on the camera's clock. */
export interface CardTime {
  /** As `2016-04-01T05:44:14.000`. */
  readonly local: string;
  /** Only exFAT can record it. */
  readonly utcOffsetMinutes: number | null;
}

/** One file's or folder's entry, decoded as it stands. */
export interface EntryRecord {
  /** Its 32-byte slots within the folder, the long name's included. */
  readonly slot: number;
  readonly slotCount: number;
  readonly deleted: boolean;
  readonly isFolder: boolean;
  /** The long name if there is one. A deleted short name's lost first letter is `_`. */
  readonly name: string;
  readonly shortName: string | null;
  readonly attributes: number;
  readonly size: number;
  /** Bytes from here to `size` read as zeros. Differs from `size` only on exFAT. */
  readonly validSize: number;
  readonly firstCluster: number;
  /** exFAT's NoFatChain. */
  readonly contiguous: boolean;
  readonly created: CardTime | null;
  readonly modified: CardTime | null;
  readonly accessed: CardTime | null;
}

/** A file or folder as a repair would leave it, but with its data where it is now. */
export interface CardFile {
  readonly isFolder: boolean;
  /** Straight from the card: it may hold anything, and need not be unique. */
  readonly name: string;
  readonly path: string;
  readonly size: number;
  /** Empty for the fixed root folder of FAT12 and FAT16. */
  readonly runs: readonly Run[];
  /** Clusters that continue the file past its size. They are also listed in `found`. */
  readonly tail: readonly Run[];
  /** `mended` if a repair would change its chain or size; `found` if no folder leads to it. */
  readonly state: "sound" | "mended" | "found";
  /** Null for the root and for what has lost its entry. */
  readonly entry: EntryRecord | null;
  /** Where the first slot of its entry is. */
  readonly entryOffset: number | null;
}

export interface Contents {
  readonly root: CardFile;
  readonly fileCount: number;
  /** What a repair would save under FOUND.nnn: lost chains, tails and folders with no parent. */
  readonly found: readonly CardFile[];
  /** Indexed by cluster number: all that is not free, or that a repair would give to a file. */
  readonly inUse: Bitmap;
  readonly badClusters: readonly Run[];
  /** exFAT's bitmap and up-case table, and what vendor entries own. */
  readonly systemFiles: readonly { readonly name: string; readonly runs: readonly Run[] }[];
  /** The live files and folders in a folder, with the lost ones that go back into it. */
  list(folder: CardFile): CardFile[];
  listDeleted(folder: CardFile): EntryRecord[];
  /** Decodes any bytes as a folder, such as a deleted one's. Leaves out `.`, `..` and labels. */
  decodeFolder(bytes: Uint8Array): EntryRecord[];
  /** Whether a cluster's bytes are folder entries, and whether they show that a folder starts. */
  classifyCluster(bytes: Uint8Array): "folder-start" | "entries" | "blank" | "data";
}

/** A copy of the boot sector, or with both gone, the FATs. */
export type Clue = "main" | "backup" | "tables";

/** A file system that can be checked. */
export interface VolumeFormat {
  /** Whether the clue shows that a volume starts with the region. */
  isShownBy(clue: Clue, region: Region): Promise<boolean>;
  check(region: Region, request: CheckRequest): Promise<CheckedVolume>;
}
