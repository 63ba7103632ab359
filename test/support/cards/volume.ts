import { FIRST_CLUSTER, type Field, get, put, SLOT } from "./fields.js";
import type { Medium } from "./medium.js";

export const CARD_TYPES = ["fat12", "fat16", "fat32", "exfat"] as const;
export type CardType = (typeof CARD_TYPES)[number];

/** Every offset is in bytes from the start of the image, not of the volume. */
export interface Geometry {
  readonly type: CardType;
  readonly offset: number;
  readonly volumeBytes: number;
  readonly sectorBytes: number;
  readonly clusterBytes: number;
  readonly clusters: number;
  readonly fatOffsets: readonly number[];
  readonly fatBytes: number;
  /** The fixed root folder of FAT12 and FAT16. Elsewhere it has no entries. */
  readonly rootOffset: number;
  readonly rootEntries: number;
  readonly dataOffset: number;
}

export const ENTRY_BITS = { fat12: 12, fat16: 16, fat32: 32, exfat: 32 } as const;
const END_MARK = { fat12: 0xfff, fat16: 0xffff, fat32: 0x0fffffff, exfat: 0xffffffff } as const;
const BAD_BELOW_END = 8;

/** A volume's sectors, clusters and table entries. */
export class Volume {
  readonly medium: Medium;
  readonly geometry: Geometry;
  readonly endMark: number;
  readonly badMark: number;
  readonly lastCluster: number;
  /** The clusters of exFAT's allocation bitmap. */
  bitmapClusters: readonly number[] = [];
  /** The copy of the table that is read unless another is named. */
  protected activeFat = 0;

  constructor(medium: Medium, geometry: Geometry) {
    this.medium = medium;
    this.geometry = geometry;
    this.endMark = END_MARK[geometry.type];
    this.badMark = this.endMark - BAD_BELOW_END;
    this.lastCluster = geometry.clusters + 1;
  }

  get isExfat(): boolean {
    return this.geometry.type === "exfat";
  }

  sectorOffset(sector: number): number {
    return this.geometry.offset + sector * this.geometry.sectorBytes;
  }

  clusterOffset(cluster: number): number {
    return this.geometry.dataOffset + (cluster - FIRST_CLUSTER) * this.geometry.clusterBytes;
  }

  clustersFor(bytes: number): number {
    return Math.ceil(bytes / this.geometry.clusterBytes);
  }

  get(base: number, [offset, width]: Field): number {
    return get(this.medium.read(base + offset, width), [0, width]);
  }

  put(base: number, [offset, width]: Field, value: number): void {
    const bytes = Buffer.alloc(width);
    put(bytes, [0, width], value);
    this.medium.write(base + offset, bytes);
  }

  fill(offset: number, length: number, byte: number): void {
    this.medium.write(offset, Buffer.alloc(length, byte));
  }

  fillSector(sector: number, byte: number): void {
    this.fill(this.sectorOffset(sector), this.geometry.sectorBytes, byte);
  }

  readClusters(clusters: readonly number[]): Buffer {
    const { clusterBytes } = this.geometry;
    return Buffer.concat(
      clusters.map((at) => this.medium.read(this.clusterOffset(at), clusterBytes)),
    );
  }

  writeClusters(clusters: readonly number[], bytes: Uint8Array): void {
    const { clusterBytes } = this.geometry;
    for (let index = 0; index < this.clustersFor(bytes.length); index++) {
      const part = bytes.subarray(index * clusterBytes, (index + 1) * clusterBytes);
      this.medium.write(this.clusterOffset(clusters[index]), part);
    }
  }

  /** Where a folder's nth slot is. A folder with no clusters is the fixed root. */
  slotOffset(clusters: readonly number[], slot: number): number {
    const { clusterBytes, rootOffset } = this.geometry;
    const at = slot * SLOT;
    if (clusters.length === 0) return rootOffset + at;
    return this.clusterOffset(clusters[Math.floor(at / clusterBytes)]) + (at % clusterBytes);
  }

  readSlots(slots: readonly number[]): Buffer {
    return Buffer.concat(slots.map((offset) => this.medium.read(offset, SLOT)));
  }

  writeSlots(slots: readonly number[], bytes: Uint8Array): void {
    for (const [index, offset] of slots.entries()) {
      this.medium.write(offset, bytes.subarray(index * SLOT, (index + 1) * SLOT));
    }
  }

  /** A cluster's table entry, without FAT32's top four bits. */
  next(cluster: number, copy: number = this.activeFat): number {
    return this.decode(cluster, this.get(this.geometry.fatOffsets[copy], this.entryField(cluster)));
  }

  /** Sets a cluster's table entry, in every copy unless some are named. */
  link(cluster: number, value: number, copies?: readonly number[]): void {
    const field = this.entryField(cluster);
    const shift = this.entryShift(cluster);
    for (const [copy, base] of this.geometry.fatOffsets.entries()) {
      if (copies && !copies.includes(copy)) continue;
      const neighbour = this.geometry.type === "fat12" ? ~(this.endMark << shift) : 0;
      this.put(base, field, ((this.get(base, field) & neighbour) | (value << shift)) >>> 0);
    }
  }

  linkChain(clusters: readonly number[], copies?: readonly number[]): void {
    for (const [index, cluster] of clusters.entries()) {
      this.link(cluster, clusters[index + 1] ?? this.endMark, copies);
    }
  }

  isUsed(cluster: number): boolean {
    if (!this.isExfat) return this.next(cluster) !== 0;
    const { offset, mask } = this.bitmapPlace(cluster);
    return (this.medium.read(offset, 1)[0] & mask) !== 0;
  }

  /** Sets clusters' bits in exFAT's bitmap. FAT has none, and is left alone. */
  mark(clusters: readonly number[], used: boolean): void {
    if (!this.isExfat) return;
    for (const cluster of clusters) {
      const { offset, mask } = this.bitmapPlace(cluster);
      const byte = this.medium.read(offset, 1)[0];
      this.fill(offset, 1, used ? byte | mask : byte & ~mask);
    }
  }

  freeClusters(): number[] {
    const isUsed = this.usage();
    return sequence(FIRST_CLUSTER, this.geometry.clusters).filter((cluster) => !isUsed(cluster));
  }

  /** `isUsed` as it stands now, from one read instead of one for each cluster. */
  protected usage(): (cluster: number) => boolean {
    if (this.isExfat) {
      const bitmap = this.readClusters(this.bitmapClusters);
      return (cluster) => {
        const bit = cluster - FIRST_CLUSTER;
        return (bitmap[bit >>> 3] & (1 << (bit & 7))) !== 0;
      };
    }
    const [lastOffset, width] = this.entryField(this.lastCluster);
    const table = this.medium.read(this.geometry.fatOffsets[this.activeFat], lastOffset + width);
    return (cluster) => this.decode(cluster, get(table, this.entryField(cluster))) !== 0;
  }

  private decode(cluster: number, stored: number): number {
    return ((stored >>> this.entryShift(cluster)) & this.endMark) >>> 0;
  }

  private bitmapPlace(cluster: number): { offset: number; mask: number } {
    const { clusterBytes } = this.geometry;
    const bit = cluster - FIRST_CLUSTER;
    const byte = bit >>> 3;
    const holder = this.bitmapClusters[Math.floor(byte / clusterBytes)];
    return { offset: this.clusterOffset(holder) + (byte % clusterBytes), mask: 1 << (bit & 7) };
  }

  private entryField(cluster: number): Field {
    const bits = ENTRY_BITS[this.geometry.type];
    return [Math.floor((cluster * bits) / 8), Math.ceil(bits / 8)];
  }

  private entryShift(cluster: number): number {
    return (cluster * ENTRY_BITS[this.geometry.type]) % 8;
  }
}

export function sequence(start: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => start + index);
}

export function isOneRun(clusters: readonly number[]): boolean {
  return clusters.every((cluster, index) => cluster === clusters[0] + index);
}
