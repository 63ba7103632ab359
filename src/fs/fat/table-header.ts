import { viewOf } from "../../base/bytes.js";
import type { Region } from "../../device/region.js";
import { FAT12_CODEC, masked } from "../common/entry-codec.js";
import { FIRST_CLUSTER } from "../common/heap.js";
import { TablePage } from "../common/table-editor.js";
import type { TableScan } from "../common/table-scan.js";
import type { FatType, Geometry } from "./geometry.js";

/** Bits of FAT[1], each set when all is well. */
const FLAGS: Record<FatType, { readonly clean: number; readonly noError: number }> = {
  fat12: { clean: 0, noError: 0 },
  fat16: { clean: 0x8000, noError: 0x4000 },
  fat32: { clean: 0x08000000, noError: 0x04000000 },
};
/** Windows drops bit 31 instead of the clean bit, and only together with the boot sector's flag. */
const WINDOWS = { dirty: 0x7fffffff, clean: 0xffffffff } as const;
const MEDIA = { mask: 0xff, floppy: 0xf0, fixed: 0xf8 } as const;

export function isMediaByte(value: number): boolean {
  return value === MEDIA.floppy || value >= MEDIA.fixed;
}

/** The first two entries of any FAT12, FAT16 or FAT32, clean or dirty, but not erased flash. */
export function startsLikeATable(bytes: DataView): boolean {
  const media = bytes.getUint8(0);
  const isErased = media === MEDIA.mask;
  return (
    isMediaByte(media) &&
    !isErased &&
    FAT12_CODEC.get(bytes, 0) === (FAT12_CODEC.mask & ~MEDIA.mask) + media &&
    bytes.getUint8(2) >= MEDIA.fixed
  );
}

/** The media byte that a FAT starts with, or the usual one if its start is gone. */
export function mediaOfTable(start: Uint8Array): number {
  return startsLikeATable(viewOf(start)) ? start[0] : MEDIA.fixed;
}

/** FAT[0] and FAT[1], which hold the media byte and the dirty flags, across all copies. */
export class TableHeader {
  readonly dirty: boolean;
  readonly ioError: boolean;
  /** No copy has one of the two entries right. */
  readonly isWrong: boolean;
  /** The copies differ in more than their flags. */
  readonly differs: boolean;
  readonly mediaDiffers: boolean;
  private readonly right: readonly [number, number];

  constructor(
    private readonly geometry: Geometry,
    { headers }: Pick<TableScan, "headers">,
  ) {
    const { codec } = geometry.table;
    const { clean, noError } = FLAGS[geometry.type];
    const media = isMediaByte(geometry.media) ? geometry.media : MEDIA.fixed;
    const lowestFirst = codec.mask - MEDIA.mask + MEDIA.floppy;
    const hasMedia = ([first]: readonly number[]): number => Number((first & MEDIA.mask) === media);
    const ranked = headers.toSorted((a, b) => hasMedia(b) - hasMedia(a));
    const isErased = (value: number): boolean =>
      masked(codec, value) === codec.mask && media !== MEDIA.mask;
    const first = ranked
      .map(([value]) => value)
      .find((value) => masked(codec, value) >= lowestFirst && !isErased(value));
    const seconds = ranked
      .map(([, value]) => value)
      .filter((value) => masked(codec, value | clean | noError) >= codec.lowestEnd);

    this.dirty = seconds.some((value) => (value & clean) !== clean);
    this.ioError = seconds.some((value) => (value & noError) !== noError);
    this.isWrong = first === undefined || seconds.length === 0;
    this.mediaDiffers = first !== undefined && (first & MEDIA.mask) !== geometry.media;
    const dropped = (this.dirty ? clean : 0) | (this.ioError ? noError : 0);
    this.right = [
      first ?? codec.mask - MEDIA.mask + media,
      ((seconds[0] ?? codec.mask) & ~dropped) >>> 0,
    ];
    const apartFromFlags = ([a, b]: readonly number[]): string => `${a} ${this.cleaned(b)}`;
    this.differs = new Set(headers.map(apartFromFlags)).size > 1;
  }

  /** Puts both entries right in every copy, with the dirty flag set. */
  async restore(region: Region): Promise<void> {
    await this.update(region, (page) => {
      page.store(0, this.right[0]);
      page.store(1, this.dirtied(this.right[1]));
    });
  }

  markDirty(region: Region): Promise<void> {
    return this.update(region, (page) => page.store(1, this.dirtied(page.stored(1))));
  }

  markClean(region: Region): Promise<void> {
    return this.update(region, (page) => page.store(1, this.cleaned(page.stored(1))));
  }

  private dirtied(value: number): number {
    return (value & ~FLAGS[this.geometry.type].clean) >>> 0;
  }

  private cleaned(value: number): number {
    const { clean, noError } = FLAGS[this.geometry.type];
    const flagged = (value | clean | noError) >>> 0;
    return flagged === WINDOWS.dirty ? WINDOWS.clean : flagged;
  }

  private async update(region: Region, edit: (page: TablePage) => void): Promise<void> {
    const { table } = this.geometry;
    for (const copy of table.copies.keys()) {
      const page = await TablePage.read(region, table, copy, 0, FIRST_CLUSTER);
      edit(page);
      await page.write(region, copy);
    }
  }
}
