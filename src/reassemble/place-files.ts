import { clustersIn } from "../fs/common/runs.js";
import type { Entry } from "../fs/common/tree.js";
import type { Judgement, Placement, ReassembleOptions } from "./placement.js";
import type { Route } from "./tables/route.js";
import { routeByTables, type TroubledFiles } from "./tables/route-by-tables.js";
import type { TableEvidence } from "./tables/table-evidence.js";

/** `guessed` is false only if the basis is certain. `bytes` may be more than the entry's size. */
export type JudgedRoute = Route & Judgement;

export interface PlacedFiles {
  readonly routes: Map<Entry, JudgedRoute>;
  /** Photos and clips that no live entry leads to. Their clusters are claimed. */
  readonly found: Placement[];
}

export interface PlaceOptions extends ReassembleOptions {
  /** Unowned clusters, in use or free, at which a file with no entry is known to start. */
  readonly starts?: readonly number[];
}

/** Decides the clusters of a volume's troubled files, and claims them. */
export async function placeFiles(
  context: TableEvidence,
  files: TroubledFiles,
  deleted: ReadonlyMap<number, unknown>,
  _options: PlaceOptions = {},
): Promise<PlacedFiles> {
  const routes = new Map<Entry, JudgedRoute>();
  for (const [entry, route] of await routeByTables(context, files, deleted)) {
    const held = clustersIn(route.parts) * context.heap.clusterBytes;
    const whenWhole = route.guessed ? "guess" : "only-fit";
    const basis = held < entry.size ? "partial" : whenWhole;
    const bytes = Math.min(held, entry.size || held);
    routes.set(entry, { ...route, bytes, basis, content: "unchecked" });
  }
  return { routes, found: [] };
}
