import { joinRuns } from "../../fs/common/runs.js";
import type { Entry } from "../../fs/common/tree.js";
import type { Route } from "../../reassemble/tables/route.js";
import type { Bitmap, Run } from "../../scan/bitmap.js";
import type { AuditContext } from "../evidence/context.js";
import type { Walk } from "../walk/walk.js";
import type { Leftover, Leftovers } from "./leftovers.js";

/** What the passes after the walk decided. */
export interface Placements {
  /** For each file that was not sound. */
  readonly routes: ReadonlyMap<Entry, Route>;
  readonly leftovers: Leftovers;
  /** The clusters of files and folders, without the leftovers. */
  readonly ownedByFiles: Bitmap;
}

/** Who should own each cluster of a volume. `diagnose` turns it into findings. */
export class Ownership implements Placements {
  readonly routes: ReadonlyMap<Entry, Route>;
  readonly leftovers: Leftovers;
  readonly ownedByFiles: Bitmap;
  readonly tails = new Map<Entry, Leftover>();

  /** Without `placements`, the walk gave every cluster in use to a sound file or folder. */
  constructor(
    readonly context: AuditContext,
    readonly walk: Walk,
    /** How many files and folders the root leads to that need no mending. */
    readonly soundCount: number,
    placements?: Placements,
  ) {
    this.routes = placements?.routes ?? new Map();
    this.leftovers = placements?.leftovers ?? { chains: [], blank: [], bad: [] };
    this.ownedByFiles = placements?.ownedByFiles ?? context.owned;
    for (const leftover of this.leftovers.chains) {
      if (leftover.tailOf) this.tails.set(leftover.tailOf, leftover);
    }
  }

  /** The clusters that an entry has, or would have once mended. */
  runsOf(entry: Entry): Run[] {
    const route = this.routes.get(entry);
    if (route) return joinRuns(route.parts);
    const folder = this.walk.folderOf.get(entry);
    if (folder) return folder.runs;
    return this.walk.dangling.has(entry) ? [] : this.walk.claims.runsOf(entry);
  }

  files(): Generator<Entry> {
    return this.walk.files();
  }
}
