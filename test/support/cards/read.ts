import { Card } from "./card.js";
import { FIRST_CLUSTER, SLOT } from "./fields.js";
import { asMedium, type Medium } from "./medium.js";
import { type Boot, findBoot } from "./read-boot.js";
import { type Listed, listExfatFolder, listFatFolder } from "./read-folder.js";
import { sequence, Volume } from "./volume.js";

/** The bit of FAT[1] that is set on a clean volume. */
export const CLEAN_BIT = { fat12: 0, fat16: 0x8000, fat32: 0x08000000, exfat: 0 } as const;

export interface SeenEntry {
  readonly path: string;
  readonly isFolder: boolean;
  readonly size: number;
  readonly validSize: number;
  readonly clusters: readonly number[];
  readonly chained: boolean;
  readonly slots: readonly number[];
}

/** A volume as an operating system sees it: by the main boot sector and one FAT, mending nothing. */
export class MountedCard extends Volume {
  /** Every live file and folder. The root's path is empty. */
  readonly entries: SeenEntry[] = [];
  /** Whether the boot sector or the live FAT asks for a check. */
  readonly dirty: boolean;
  private readonly owners = new Map<number, string>();
  private readonly walkProblems: string[] = [];

  constructor(medium: Medium, { geometry, rootCluster, activeFat, dirty }: Boot) {
    super(medium, geometry);
    this.activeFat = activeFat;
    const cleanBit = CLEAN_BIT[geometry.type];
    this.dirty = dirty || (this.next(1) & cleanBit) !== cleanBit;
    const clusters = this.follow("/", rootCluster, true, null);
    this.walk({
      path: "",
      isFolder: true,
      size: 0,
      validSize: 0,
      clusters,
      chained: true,
      slots: [],
    });
  }

  /** A file's bytes, as far as its chain goes. */
  contents({ clusters, size, validSize }: SeenEntry): Uint8Array {
    const bytes = this.readClusters(clusters.slice(0, this.clustersFor(size))).subarray(0, size);
    return bytes.fill(0, Math.min(validSize, bytes.length));
  }

  /** Every way in which the chains, the sizes and the space marked as used disagree. */
  problems(): string[] {
    const problems = [...this.walkProblems];
    if (this.isExfat && this.bitmapClusters.length < this.clustersFor(this.geometry.clusters / 8)) {
      return [...problems, "the bitmap is missing or short"];
    }
    const isUsed = this.usage();
    for (let cluster = FIRST_CLUSTER; cluster <= this.lastCluster; cluster++) {
      const owner = this.owners.get(cluster);
      if (isUsed(cluster) === (owner !== undefined)) continue;
      if (owner) problems.push(`${owner}: cluster ${cluster} is marked free`);
      else if (this.next(cluster) !== this.badMark) problems.push(`cluster ${cluster} is lost`);
    }
    return problems;
  }

  private walk(folder: SeenEntry): void {
    this.entries.push(folder);
    for (const listed of this.list(folder)) {
      const { kind, size, validSize, chained } = listed;
      const path = `${folder.path}/${listed.name}`;
      if (kind === "broken") {
        this.walkProblems.push(`${path}: broken entry set`);
        continue;
      }
      const isFolder = kind === "folder";
      const isNew = !this.owners.has(listed.cluster);
      const needed = kind === "file" || this.isExfat ? this.clustersFor(size) : null;
      const clusters = this.follow(path, listed.cluster, chained, needed);
      const slots = sequence(listed.slot, listed.slotCount).map((slot) =>
        this.slotOffset(folder.clusters, slot),
      );
      const entry = { path, isFolder, size, validSize, clusters, chained, slots };
      if (kind === "bitmap" && this.bitmapClusters.length === 0) this.bitmapClusters = clusters;
      if (kind === "file") this.entries.push(entry);
      if (isFolder && isNew && clusters.length > 0) this.walk(entry);
    }
  }

  private list({ clusters }: SeenEntry): Listed[] {
    const { type, rootOffset, rootEntries } = this.geometry;
    const isFixed = clusters.length === 0;
    const bytes = isFixed
      ? this.medium.read(rootOffset, rootEntries * SLOT)
      : this.readClusters(clusters);
    return this.isExfat ? listExfatFolder(bytes) : listFatFolder(bytes, type === "fat32");
  }

  private follow(path: string, first: number, chained: boolean, needed: number | null): number[] {
    const clusters = new Set<number>();
    let cluster = first;
    while (cluster >= FIRST_CLUSTER && cluster <= this.lastCluster && !clusters.has(cluster)) {
      if (!chained && clusters.size === needed) break;
      const owner = this.owners.get(cluster);
      if (owner) this.walkProblems.push(`${path}: shares cluster ${cluster} with ${owner}`);
      this.owners.set(cluster, path);
      clusters.add(cluster);
      cluster = chained ? this.next(cluster) : cluster + 1;
    }
    if (chained && first !== 0 && cluster <= this.badMark) {
      this.walkProblems.push(`${path}: its chain leads to ${cluster}`);
    }
    if (needed !== null && clusters.size !== needed) {
      this.walkProblems.push(`${path}: has ${clusters.size} clusters and needs ${needed}`);
    }
    return [...clusters];
  }
}

/** Null if the card would not mount. `offset` is needed only behind a table other than an MBR. */
export function mountCard(source: Medium | Uint8Array, offset?: number): MountedCard | null {
  const medium = asMedium(source);
  const boot = findBoot(medium, offset);
  return boot && new MountedCard(medium, boot);
}

/** Each file's bytes by its path. Of two files with one name, the first is the one that opens. */
export function readFiles(source: Medium | Uint8Array, offset?: number): Map<string, Uint8Array> {
  const mounted = mountCard(source, offset);
  const files = new Map<string, Uint8Array>();
  if (!mounted) return files;
  for (const entry of mounted.entries) {
    if (!entry.isFolder && !files.has(entry.path)) files.set(entry.path, mounted.contents(entry));
  }
  return files;
}

/** Takes a healthy card that something else wrote, so that the catalogue can damage it. */
export function adoptCard(source: Medium | Uint8Array, seed: number = 1): Card {
  const mounted = mountCard(source);
  if (!mounted) throw new Error("The card does not mount.");
  const card = new Card(mounted.medium, mounted.geometry, seed);
  card.bitmapClusters = mounted.bitmapClusters;
  for (const entry of mounted.entries) {
    const bytes = entry.isFolder ? new Uint8Array(0) : mounted.contents(entry);
    card.entries.push({ ...entry, bytes, deleted: false, touched: false, fate: "in-place" });
  }
  return card;
}
