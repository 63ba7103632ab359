import type { Bitmap, Run } from "../scan/bitmap.js";
import { difference } from "../scan/bulk-bits.js";
import { joinRuns, lastCluster } from "../fs/common/runs.js";
import type { Entry } from "../fs/common/tree.js";
import { findDeletedEntries } from "./evidence/deleted-entries.js";
import { distrustGarbledLinks } from "./evidence/garbled-links.js";
import { Pool } from "./evidence/unowned-fragments.js";
import type { Ground } from "./context.js";
import { claimIntactChains } from "./route/intact-chains.js";
import { gatherLeftovers, type Leftover, type Leftovers } from "./route/leftovers.js";
import { dropOverwritten } from "./route/overwritten.js";
import { placeFiles } from "./route/place-files.js";
import type { Route } from "./route/route.js";
import { adoptLostFolders } from "./walk/lost-folders.js";
import type { Walk } from "./walk/walk.js";

const NO_LEFTOVERS: Leftovers = { chains: [], blank: [], bad: [] };

/** Who should own each cluster of a volume. It has only read; `diagnose` turns it into findings. */
export class Survey {
  /** For each file that was not sound. */
  routes: ReadonlyMap<Entry, Route> = new Map();
  leftovers: Leftovers = NO_LEFTOVERS;
  readonly tails = new Map<Entry, Leftover>();
  /** The clusters of files and folders, without the leftovers. */
  ownedByFiles: Bitmap;
  /** How many files and folders the root leads to that need no mending. */
  soundCount = 0;

  private constructor(
    readonly ground: Ground,
    readonly walk: Walk,
  ) {
    this.ownedByFiles = ground.owned;
  }

  /** The walk has its root open. `interrupted` says that the volume was not closed properly. */
  static async of(ground: Ground, walk: Walk, interrupted: boolean): Promise<Survey> {
    const survey = new Survey(ground, walk);
    await walk.run();
    survey.soundCount = walk.fileCount + walk.folders.length - walk.claims.troubled.size;
    for (const folder of walk.folders) ground.links.vindicateChain(folder.runs);
    ground.links.weigh(ground.owned);
    const isSound = walk.claims.troubled.size === 0 && !difference(ground.allocated, ground.owned);
    if (!isSound) await survey.settleTheRest(interrupted);
    return survey;
  }

  /** The clusters that an entry has, or would have once mended. */
  runsOf(entry: Entry): Run[] {
    const route = this.routes.get(entry);
    if (route) return joinRuns(route.parts);
    const folder = this.walk.folderOf.get(entry);
    if (folder) return folder.runs;
    return this.walk.dangling.has(entry) ? [] : this.walk.claims.runsOf(entry);
  }

  /** Every live entry that is not a folder's. */
  *files(): Generator<Entry> {
    const { walk } = this;
    for (const folder of walk.folders) {
      for (const entry of walk.list(folder).live) {
        if (entry.kind !== "folder" || walk.mislabelled.has(entry)) yield entry;
      }
    }
  }

  private async settleTheRest(interrupted: boolean): Promise<void> {
    const { ground, walk } = this;
    distrustGarbledLinks(ground);
    await adoptLostFolders(ground, walk);
    for (const folder of walk.folders) ground.links.vindicateChain(folder.runs);
    const troubled = [...walk.claims.troubled];
    const deleted = findDeletedEntries(ground, walk.folders);
    await dropOverwritten(ground, deleted, this.files());
    // The search asks whether a lost chain starts like a file, and cannot wait for a read.
    const pool = new Pool(ground, troubled);
    for (const { start } of pool.heads()) await ground.content.look(start);
    for (const { first } of troubled) if (ground.heap.has(first)) await ground.content.look(first);
    const intact = await claimIntactChains(ground, pool, troubled);
    this.routes = await placeFiles(ground, walk.claims, deleted);

    const tailStarts = await this.findTailStarts(interrupted);
    for (const first of deleted.keys()) {
      if (tailStarts.get(first)?.contiguous) tailStarts.delete(first);
    }
    this.ownedByFiles = ground.owned.clone();
    const leftovers = await gatherLeftovers(ground, tailStarts, deleted);
    this.leftovers = { ...leftovers, chains: [...intact, ...leftovers.chains] };
    for (const leftover of this.leftovers.chains) {
      ground.links.vindicateChain(leftover.runs);
      if (leftover.tailOf) this.tails.set(leftover.tailOf, leftover);
    }
  }

  /** The files whose data may go on past their size, by the cluster at which it would. */
  private async findTailStarts(interrupted: boolean): Promise<Map<number, Entry>> {
    const { ground } = this;
    const { heap, links, allocated, content } = ground;
    const starts = new Map<number, Entry>();
    const isLost = (cluster: number): boolean =>
      ground.isUnowned(cluster) && allocated.has(cluster);
    const offer = async (cluster: number, entry: Entry): Promise<void> => {
      await content.look(cluster);
      if (!starts.has(cluster) && !content.startsSomething(cluster)) {
        starts.set(cluster, entry.parent.keep(entry));
      }
    };
    for (const [entry, { parts }] of this.routes) {
      if (entry.contiguous || parts.length === 0 || entry.kind === "system") continue;
      const next = links.stated(lastCluster(parts)).find(isLost);
      if (next !== undefined) await offer(next, entry);
    }
    if (!ground.separateAllocation) return starts;
    for (const entry of this.files()) {
      if (!entry.contiguous || entry.kind !== "file" || this.routes.has(entry)) continue;
      // With no link to go by, it takes a sign that the file was still being written.
      const next = entry.first + heap.clustersFor(entry.size);
      const unfinished = interrupted || entry.size % heap.clusterBytes === 0;
      if (unfinished && isLost(next)) await offer(next, entry);
    }
    return starts;
  }
}
