import type { Region } from "../../device/region.js";
import type { CardFile, Contents, EntryRecord } from "../../fs/common/contents.js";
import type { Heap } from "../../fs/common/heap.js";
import type { Place } from "../../fs/common/live-tree.js";
import type { VolumeType } from "../../fs/common/volume-summary.js";
import type { Bitmap } from "../../scan/bitmap.js";

export type FolderDecoder = Pick<Contents, "decodeFolder" | "classifyCluster" | "linksIn">;

/** Where deleted files are looked for: a volume, or what is left of one that was formatted over. */
export interface DeletedSpace {
  readonly region: Region;
  readonly heap: Heap;
  readonly type: VolumeType;
  readonly partition: number | null;
  readonly decoder: FolderDecoder;
  /** The clusters in use. It gains those of the deleted folders that are read. */
  readonly taken: Bitmap;
  /** Where the FAT is, if it may still hold the chains of deleted files. */
  readonly staleFatOffset: number | null;
  readonly liveByStart: ReadonlyMap<number, CardFile>;
}

/** A folder's entries that no longer own any space. */
export interface Listing {
  readonly place: Place;
  /** 0 for the root, as in a `..` entry. */
  readonly cluster: number;
  readonly entries: readonly EntryRecord[];
}

export function placeOf(listing: Listing, entry: EntryRecord): Place {
  return { parent: listing.place, name: entry.name, file: { entry } };
}

/** Moving a file, or renaming a folder, leaves a deleted entry for what is still there. */
export function livesOn({ liveByStart }: DeletedSpace, entry: EntryRecord): boolean {
  const live = liveByStart.get(entry.firstCluster)?.entry;
  if (!live || live.isFolder !== entry.isFolder) return false;
  return entry.isFolder ? live.created?.local === entry.created?.local : isSameFile(live, entry);
}

/** A deleted name may lack its first letter. */
export function isSameFile(a: EntryRecord, b: EntryRecord): boolean {
  const isSameName = a.name.slice(1) === b.name.slice(1);
  return isSameName && a.size === b.size && a.modified?.local === b.modified?.local;
}
