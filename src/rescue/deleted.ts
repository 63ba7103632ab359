import { isBlank } from "../base/bytes.js";
import { throwIfCancelled } from "../base/card-error.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { CardFile, Contents, EntryRecord } from "../fs/common/contents.js";
import { listLiveTree, type Place, pathOf } from "../fs/common/live-tree.js";
import type { Bitmap } from "../scan/bitmap.js";
import { type Claim, isSameFile, markDown, type Outcome } from "./claims.js";
import { DeletedFolders } from "./deleted-folders.js";
import { Evidence } from "./evidence.js";
import { chooseStart, possibleStarts } from "./first-cluster.js";
import { settleOverlaps } from "./overlaps.js";
import { Placer } from "./placement.js";
import { StaleChains } from "./stale-chain.js";

/** A deleted file, or a deleted folder whose listing is empty or gone. */
export interface DeletedFile extends Outcome {
  readonly path: string;
  readonly place: Place;
  readonly entry: EntryRecord;
}

/**
 * Every deleted file, in deleted folders too, with the clusters that it probably had. It reads each
 * file's first sector, and more only of those whose clusters are in doubt.
 */
export async function findDeleted(
  volume: CheckedVolume,
  { signal }: { readonly signal?: AbortSignal } = {},
): Promise<DeletedFile[]> {
  if (!volume.contents) return [];
  return new DeletedSearch(volume, volume.contents, () => throwIfCancelled(signal)).run();
}

interface Listing {
  readonly place: Place;
  /** 0 for the root, as in a `..` entry. */
  readonly cluster: number;
  readonly entries: readonly EntryRecord[];
}

interface Item {
  readonly place: Place;
  readonly entry: EntryRecord;
  readonly claim: { readonly outcome: Outcome };
}

const NOTHING_LOST: Outcome = { runs: [], state: "intact", reason: "" };

function gone(reason: string): { outcome: Outcome } {
  return { outcome: { runs: [], state: "overwritten", reason } };
}

class DeletedSearch {
  private readonly listings: Listing[] = [];
  private readonly items: Item[] = [];
  private readonly claims: Claim[] = [];
  private readonly liveByStart = new Map<number, CardFile>();
  private readonly taken: Bitmap;
  private readonly evidence: Evidence;
  private readonly chains: StaleChains;

  constructor(
    private readonly volume: CheckedVolume,
    private readonly contents: Contents,
    private readonly checkCancelled: () => void,
  ) {
    const live = listLiveTree(contents);
    for (const place of live) {
      const { file } = place;
      const start = file.runs[0]?.start ?? 0;
      if (start > 0) this.liveByStart.set(start, file);
      if (!file.isFolder) continue;
      const cluster = place.parent ? start : 0;
      this.listings.push({ place, cluster, entries: contents.listDeleted(file) });
    }
    this.taken = contents.inUse.clone();
    this.evidence = new Evidence(volume, [...this.liveByStart.values()]);
    this.chains = new StaleChains(volume);
  }

  async run(): Promise<DeletedFile[]> {
    await this.readFolders();
    for (const listing of this.listings) await this.addFiles(listing);
    const { claims, evidence, checkCancelled } = this;
    await new Placer(claims, this.volume.heap, this.taken, evidence, checkCancelled).placeAll();
    await settleOverlaps(claims, evidence, checkCancelled);
    return this.items.map(({ place, entry, claim }) => ({
      path: pathOf(place),
      place,
      entry,
      ...claim.outcome,
    }));
  }

  /** A folder whose `..` names another parent is read last, if that parent has not claimed it. */
  private async readFolders(): Promise<void> {
    const { listings, contents } = this;
    const folders = new DeletedFolders(this.volume, contents, this.chains, this.taken);
    const rootCluster = contents.root.runs[0]?.start ?? 0;
    const disowned: { parent: Listing; entry: EntryRecord }[] = [];
    const tryToRead = async (
      parent: Listing,
      entry: EntryRecord,
      strict: boolean,
    ): Promise<void> => {
      this.checkCancelled();
      const parents = [parent.cluster, parent.cluster || rootCluster];
      const listing = await folders.read(entry, parent.cluster, strict ? parents : null);
      const place = placeOf(parent, entry);
      if (listing) listings.push({ place, ...listing });
      if (listing?.entries.length === 0) {
        this.items.push({ place, entry, claim: { outcome: NOTHING_LOST } });
      }
      if (listing) return;
      if (strict) {
        disowned.push({ parent, entry });
      } else {
        this.items.push({ place, entry, claim: gone("Its list of files has been written over.") });
      }
    };

    for (let next = 0; next < listings.length || disowned.length > 0; ) {
      const waiting = next === listings.length ? disowned.pop() : undefined;
      if (waiting) {
        await tryToRead(waiting.parent, waiting.entry, false);
        continue;
      }
      const parent = listings[next++];
      for (const entry of parent.entries) {
        if (entry.isFolder && !this.livesOn(entry)) await tryToRead(parent, entry, true);
      }
    }
  }

  private async addFiles(listing: Listing): Promise<void> {
    const { heap } = this.volume;
    let expected = listing.cluster + 1;
    for (const entry of listing.entries) {
      if (entry.isFolder || this.livesOn(entry)) continue;
      this.checkCancelled();
      const place = placeOf(listing, entry);
      const count = heap.clustersFor(entry.size);
      if (count === 0) {
        this.items.push({ place, entry, claim: { outcome: NOTHING_LOST } });
        continue;
      }
      const starts = possibleStarts(this.volume, this.taken, entry.firstCluster, expected);
      const start = await chooseStart(this.evidence, entry, count, starts, expected);
      this.items.push({ place, entry, claim: await this.stakeClaim(place, entry, start, count) });
      if (starts.includes(start)) expected = start + count;
    }
  }

  private async stakeClaim(
    place: Place,
    entry: EntryRecord,
    start: number,
    count: number,
  ): Promise<Item["claim"]> {
    const { heap } = this.volume;
    if (!heap.has(start) || count > heap.clusterCount) {
      return gone("Its entry no longer says where it was.");
    }
    if (this.taken.has(start)) {
      const live = this.liveByStart.get(start);
      const isAlike =
        live?.size === entry.size && live.entry?.modified?.local === entry.modified?.local;
      const mayBeRenamed = isAlike ? ", or is the same file renamed" : "";
      return gone(`${live?.path ?? "Another file or folder"} has taken its space${mayBeRenamed}.`);
    }

    const head = await this.evidence.headOf(start);
    const opening = await this.evidence.openingOf(entry, head);
    const recorded = await this.chains.runsOf(entry);
    const path = pathOf(place);
    const claim: Claim = { start, count, entry, path, opening, recorded, outcome: NOTHING_LOST };
    if (isBlank(head)) {
      markDown(claim, "uncertain", "Its start is blank: the card may have erased it.");
    } else if (opening === "foreign") {
      markDown(claim, "uncertain", "It does not start as its name says, so may be other data.");
    } else if (start !== entry.firstCluster && !(await this.evidence.endFits(entry, [claim]))) {
      markDown(claim, "uncertain", "Its entry lost half of its address, so its start is a guess.");
    } else if (this.volume.summary.type === "exfat" && !recorded && count > 1) {
      markDown(claim, "uncertain", "It may have been in pieces, and their record is gone.");
    }
    this.claims.push(claim);
    return claim;
  }

  /** Moving a file, or renaming a folder, leaves a deleted entry for what is still there. */
  private livesOn(entry: EntryRecord): boolean {
    const live = this.liveByStart.get(entry.firstCluster)?.entry;
    if (!live || live.isFolder !== entry.isFolder) return false;
    return entry.isFolder ? live.created?.local === entry.created?.local : isSameFile(live, entry);
  }
}

function placeOf(listing: Listing, entry: EntryRecord): Place {
  return { parent: listing.place, name: entry.name, file: { entry } };
}
