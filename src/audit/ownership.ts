import { joinRuns, lastCluster } from "../fs/common/runs.js";
import type { Entry } from "../fs/common/tree.js";
import type { Bitmap, Run } from "../scan/bitmap.js";
import { difference } from "../scan/bulk-bits.js";
import type { AuditContext } from "./context.js";
import { findDeletedEntries } from "./evidence/deleted-entries.js";
import { distrustGarbledLinks } from "./evidence/garbled-links.js";
import { UnownedFragments } from "./evidence/unowned-fragments.js";
import { claimIntactChains } from "./route/intact-chains.js";
import { gatherLeftovers, type Leftover, type Leftovers } from "./route/leftovers.js";
import { dropOverwritten } from "./route/overwritten.js";
import { placeFiles } from "./route/place-files.js";
import type { Route } from "./route/route.js";
import { adoptLostFolders } from "./walk/lost-folders.js";
import type { Walk } from "./walk/walk.js";

const NO_LEFTOVERS: Leftovers = { chains: [], blank: [], bad: [] };

/** Who should own each cluster of a volume. It has only read; `diagnose` turns it into findings. */
export class Ownership {
  /** For each file that was not sound. */
  routes: ReadonlyMap<Entry, Route> = new Map();
  leftovers: Leftovers = NO_LEFTOVERS;
  readonly tails = new Map<Entry, Leftover>();
  /** The clusters of files and folders, without the leftovers. */
  ownedByFiles: Bitmap;
  /** How many files and folders the root leads to that need no mending. */
  soundCount = 0;

  private constructor(
    readonly context: AuditContext,
    readonly walk: Walk,
  ) {
    this.ownedByFiles = context.owned;
  }

  /** The walk has its root open. `interrupted` says that the volume was not closed properly. */
  static async of(context: AuditContext, walk: Walk, interrupted: boolean): Promise<Ownership> {
    const ownership = new Ownership(context, walk);
    await walk.run();
    ownership.soundCount = walk.fileCount + walk.folders.length - walk.claims.troubled.size;
    for (const folder of walk.folders) context.links.confirmChain(folder.runs);
    context.links.weigh(context.owned);
    const isSound =
      walk.claims.troubled.size === 0 && !difference(context.allocated, context.owned);
    if (!isSound) await ownership.settleTheRest(interrupted);
    return ownership;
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
    const { context, walk } = this;
    distrustGarbledLinks(context);
    await adoptLostFolders(context, walk);
    for (const folder of walk.folders) context.links.confirmChain(folder.runs);
    const troubled = [...walk.claims.troubled];
    const deleted = findDeletedEntries(context, walk.folders);
    await dropOverwritten(context, deleted, this.files());
    // The search asks whether a lost chain starts like a file, and cannot wait for a read.
    const fragments = new UnownedFragments(context, troubled);
    for (const { start } of fragments.heads()) await context.content.look(start);
    for (const { first } of troubled)
      if (context.heap.has(first)) await context.content.look(first);
    const intact = await claimIntactChains(context, fragments, troubled);
    this.routes = await placeFiles(context, walk.claims, deleted);

    const tailStarts = await this.findTailStarts(interrupted);
    for (const first of deleted.keys()) {
      if (tailStarts.get(first)?.contiguous) tailStarts.delete(first);
    }
    this.ownedByFiles = context.owned.clone();
    const leftovers = await gatherLeftovers(context, tailStarts, deleted);
    this.leftovers = { ...leftovers, chains: [...intact, ...leftovers.chains] };
    for (const leftover of this.leftovers.chains) {
      context.links.confirmChain(leftover.runs);
      if (leftover.tailOf) this.tails.set(leftover.tailOf, leftover);
    }
  }

  /** The files whose data may go on past their size, by the cluster at which it would. */
  private async findTailStarts(interrupted: boolean): Promise<Map<number, Entry>> {
    const { context } = this;
    const { heap, links, allocated, content } = context;
    const starts = new Map<number, Entry>();
    const isLost = (cluster: number): boolean =>
      context.isUnowned(cluster) && allocated.has(cluster);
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
    if (!context.separateAllocation) return starts;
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
