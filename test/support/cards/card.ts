import { type Random, seededRandom } from "./content.js";
import { sealSet, upcaseTable } from "./exfat-entries.js";
import { setShortCluster } from "./fat-entries.js";
import { put, SET, SHORT, SLOT } from "./fields.js";
import { type Medium, MemoryMedium } from "./medium.js";
import { type Geometry, isOneRun, Volume } from "./volume.js";

/**
 * What a repair owes a file. `in-place`: its exact bytes at its path. `padded`: the same, but its
 * last cluster's slack may follow. `moved`: its bytes open a file of any name. `forfeit`: nothing.
 */
export type Fate = "in-place" | "padded" | "moved" | "forfeit";

/** The truth about a file or folder, as it was before any damage. */
export interface TrueFile {
  readonly path: string;
  readonly isFolder: boolean;
  readonly deleted: boolean;
  readonly size: number;
  readonly clusters: readonly number[];
  /** False where exFAT's NoFatChain is set. */
  readonly chained: boolean;
  /** Where each slot of its entry is in the image. On FAT the short entry is the last. */
  readonly slots: readonly number[];
  /** Empty for a folder and for unwritten content. */
  bytes: Uint8Array;
  /** Its content is a photo or clip that decodes. */
  readonly decodes?: boolean;
  /** Its entry before any damage. Kept only if it decodes. */
  readonly slotBytes?: Uint8Array;
  /** Whether a damage has involved it. */
  touched: boolean;
  fate: Fate;
}

export interface VictimNeeds {
  readonly chained?: boolean;
  readonly oneRun?: boolean;
  readonly longName?: boolean;
}

const VICTIM_CLUSTERS = 6;
/** The boot sectors with their backups. */
const BOOT_SECTORS = { fat12: 1, fat16: 1, fat32: 8, exfat: 24 } as const;

/** A card, the truth about it, and the means to damage it. */
export class Card extends Volume {
  /** Every file and folder, the deleted ones too. The root's path is empty. */
  readonly entries: TrueFile[] = [];
  /** Data that no entry covers any more, and that must open some file after a repair. */
  readonly orphans: Uint8Array[] = [];
  readonly random: Random;

  constructor(medium: Medium, geometry: Geometry, seed: number) {
    super(medium, geometry);
    this.random = seededRandom(seed);
  }

  /** The whole image itself, not a copy. */
  get image(): Uint8Array {
    if (!(this.medium instanceof MemoryMedium)) throw new Error("This card is not in memory.");
    return this.medium.image;
  }

  /** The live files. */
  get files(): TrueFile[] {
    return this.entries.filter((entry) => !entry.isFolder && !entry.deleted);
  }

  get root(): TrueFile {
    return this.entry("");
  }

  /** What a full check must read: the boot sectors, the tables and the folders. */
  get metadataBytes(): number {
    const { type, sectorBytes, clusterBytes, fatBytes, fatOffsets, rootEntries } = this.geometry;
    const folders = this.entries.filter((entry) => entry.isFolder && !entry.deleted);
    const upcaseClusters = this.isExfat ? this.clustersFor(upcaseTable().length) : 0;
    const clusters =
      folders.flatMap((folder) => folder.clusters).length +
      this.bitmapClusters.length +
      upcaseClusters;
    const tables = fatOffsets.length * fatBytes + rootEntries * SLOT;
    return BOOT_SECTORS[type] * sectorBytes + tables + clusters * clusterBytes;
  }

  entry(path: string): TrueFile {
    const found = this.entries.find((entry) => entry.path === path);
    if (!found) throw new Error(`The card has no ${path}.`);
    return found;
  }

  filesUnder(folder: TrueFile): TrueFile[] {
    return this.files.filter((file) => file.path.startsWith(`${folder.path}/`));
  }

  /** Picks a file of several clusters that no damage has touched yet. */
  victim(needs: VictimNeeds = {}, fate: Fate = "in-place"): TrueFile {
    const plainSlots = this.isExfat ? 3 : 1;
    const candidates = this.files.filter((file) => {
      const has: Required<VictimNeeds> = {
        chained: file.chained,
        oneRun: isOneRun(file.clusters),
        longName: file.slots.length > plainSlots,
      };
      const suits = Object.entries(needs).every(
        ([need, is]) => has[need as keyof VictimNeeds] === is,
      );
      return suits && !file.touched && file.clusters.length >= VICTIM_CLUSTERS;
    });
    if (candidates.length === 0) throw new Error(`No file is left with ${JSON.stringify(needs)}.`);
    return this.touch(candidates[this.random(0, candidates.length - 1)], fate);
  }

  touch(file: TrueFile, fate: Fate = "in-place"): TrueFile {
    file.touched = true;
    if (fate !== "in-place") file.fate = fate;
    return file;
  }

  /** Edits a FAT short entry, or an exFAT entry set, whose checksum is then made right. */
  editEntry(file: TrueFile, edit: (bytes: Buffer) => void): void {
    const slots = this.isExfat ? file.slots : file.slots.slice(-1);
    const bytes = this.readSlots(slots);
    edit(bytes);
    this.writeSlots(slots, this.isExfat ? sealSet(bytes) : bytes);
  }

  setSize(file: TrueFile, size: number): void {
    const fields = this.isExfat ? [SET.size, SET.validSize] : [SHORT.size];
    this.editEntry(file, (bytes) => {
      for (const field of fields) put(bytes, field, size);
    });
  }

  setFirstCluster(file: TrueFile, cluster: number): void {
    this.editEntry(file, (bytes) => {
      if (this.isExfat) put(bytes, SET.cluster, cluster);
      else setShortCluster(bytes, cluster);
    });
  }

  /** The slots of a folder from its end mark on. */
  spareSlots(folder: TrueFile): number[] {
    const { clusterBytes, rootEntries } = this.geometry;
    const count = (folder.clusters.length * clusterBytes) / SLOT || rootEntries;
    const spare = [];
    for (let slot = count - 1; slot >= 0; slot--) {
      const offset = this.slotOffset(folder.clusters, slot);
      if (this.medium.read(offset, 1)[0] !== 0) break;
      spare.push(offset);
    }
    return spare.reverse();
  }
}
