import { viewOf } from "../../base/bytes.js";
import type { Region } from "../../device/region.js";
import type { Run } from "../../scan/bitmap.js";
import { BAD, END, FREE, INVALID, meaningOf } from "../../scan/link-table.js";
import { bytesForEntries, entryOffset, masked } from "./entry-codec.js";
import { endOf } from "./runs.js";
import type { TablePlace } from "./table-scan.js";
import type { TableEntry } from "./volume-layout.js";

/** A FAT is edited in pages of this many entries. One holds all of a FAT12. */
export const PAGE_ENTRIES = 8192;

/** Part of one copy of the FAT, in memory. Entries are addressed by their cluster. */
export class TablePage {
  private readonly view: DataView;

  private constructor(
    private readonly place: TablePlace,
    readonly first: number,
    private readonly bytes: Uint8Array,
  ) {
    this.view = viewOf(bytes);
  }

  /** `first` must be even, so that it starts on a byte in FAT12. */
  static async read(
    region: Region,
    place: TablePlace,
    copy: number,
    first: number,
    count: number = PAGE_ENTRIES,
  ): Promise<TablePage> {
    const length = bytesForEntries(place.codec, Math.min(count, place.end - first));
    const offset = place.copies[copy] + entryOffset(place.codec, first);
    return new TablePage(place, first, await region.read(offset, length));
  }

  /** With its reserved bits. */
  stored(cluster: number): number {
    return this.place.codec.get(this.view, cluster - this.first);
  }

  store(cluster: number, bits: number): void {
    this.place.codec.set(this.view, cluster - this.first, bits);
  }

  /** Sets a link, END or FREE. Keeps the reserved bits, and whichever end mark is there. */
  set(cluster: number, meaning: number): void {
    const { codec, end } = this.place;
    const stored = this.stored(cluster);
    if (meaningOf(masked(codec, stored), codec, end) === meaning) return;
    this.store(cluster, ((stored & ~codec.mask) | (meaning === END ? codec.mask : meaning)) >>> 0);
  }

  write(region: Region, copy: number): Promise<void> {
    const { copies, codec } = this.place;
    return region.write(copies[copy] + entryOffset(codec, this.first), this.bytes);
  }
}

/** Clusters that link one to the next, and the last to `next`. With FREE, all of them are freed. */
export interface Stretch extends Run {
  readonly next: number;
}

export function stretchesOf(chain: readonly Run[]): Stretch[] {
  return chain.map(({ start, count }, index) => ({
    start,
    count,
    next: chain[index + 1]?.start ?? END,
  }));
}

/** Writes to every copy of the FAT, a page at a time. `only` picks the clusters to change. */
export async function writeStretches(
  region: Region,
  place: TablePlace,
  stretches: readonly Stretch[],
  only: (cluster: number) => boolean = () => true,
): Promise<void> {
  const ordered = stretches.toSorted((a, b) => a.start - b.start);
  for (const copy of place.copies.keys()) {
    let page: TablePage | undefined;
    for (const stretch of ordered) {
      const last = endOf(stretch) - 1;
      for (let cluster = stretch.start; cluster <= last; cluster++) {
        if (!only(cluster)) continue;
        const first = cluster - (cluster % PAGE_ENTRIES);
        if (page?.first !== first) {
          await page?.write(region, copy);
          page = await TablePage.read(region, place, copy, first);
        }
        page.set(cluster, cluster === last || stretch.next === FREE ? stretch.next : cluster + 1);
      }
    }
    await page?.write(region, copy);
  }
}

const MEANINGS = new Map<number, TableEntry["meaning"]>([
  [FREE, "free"],
  [END, "end"],
  [BAD, "bad"],
  [INVALID, "invalid"],
]);

/** A cluster's entry in each copy. */
export function readTableEntries(
  region: Region,
  place: TablePlace,
  cluster: number,
): Promise<TableEntry[]> {
  const { codec, copies, end } = place;
  return Promise.all(
    copies.map(async (offset, copy) => {
      const pair = await TablePage.read(region, place, copy, cluster - (cluster % 2), 2);
      const value = pair.stored(cluster);
      const meaning = MEANINGS.get(meaningOf(masked(codec, value), codec, end)) ?? "link";
      return { offset: offset + entryOffset(codec, cluster), value, meaning };
    }),
  );
}
