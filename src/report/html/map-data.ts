import type { CheckedVolume } from "../../fs/common/checked-volume.js";
import type { Contents } from "../../fs/common/contents.js";
import { faultyPaths, walkFiles } from "../../inspect/files.js";
import type { Condition } from "../../inspect/views.js";
import type { Run } from "../../scan/bitmap.js";
import type { CardMap, CellState } from "../card-map.js";
import { safeText } from "../safe-text.js";
import { jsonMarkup, type Markup, shorten } from "./markup.js";

/** Roughly how many bytes of names a page holds. */
const PAGE_ALLOWANCE = 200_000;

/** Tried in turn, until the names fit. */
const DETAIL_LEVELS = [
  { namesPerCell: 4, nameLength: 120 },
  { namesPerCell: 2, nameLength: 60 },
  { namesPerCell: 1, nameLength: 30 },
  { namesPerCell: 1, nameLength: 12 },
] as const;
type Detail = (typeof DETAIL_LEVELS)[number];

interface Owner {
  readonly path: string;
  readonly name: string;
  readonly condition: Condition;
}

/** Who has clusters in a cell: how many, and the few most worth naming. */
interface Tenancy {
  count: number;
  last: Owner | null;
  readonly named: Owner[];
}

/** What the page's script is given. Arrays, not objects, since there are thousands. */
export interface MapData {
  readonly columns: number;
  readonly hint: { readonly cell: number; readonly cluster: number | null } | null;
  readonly folders: readonly string[];
  readonly files: readonly (readonly [folder: number, name: string, condition?: Condition])[];
  readonly cells: readonly (readonly [
    state: CellState,
    clusters: number,
    used: number,
    owners: number,
    ...named: number[],
  ])[];
}

/** The data from which pointing at a cell names its files. */
export function renderMapData(
  volume: CheckedVolume,
  contents: Contents,
  map: CardMap,
  columns: number,
  share: number,
): Markup {
  const tenancies = findTenants(volume, contents, map);
  const cluster = volume.volumeLayout.stored.nextFree;
  const hint = map.hintCell === null ? null : { cell: map.hintCell, cluster };
  const render = (detail: Detail): Markup => {
    const data: MapData = { columns, hint, ...tabulate(map, tenancies, detail) };
    return jsonMarkup(data);
  };
  let markup = render(DETAIL_LEVELS[0]);
  for (const detail of DETAIL_LEVELS.slice(1)) {
    if (new TextEncoder().encode(markup.source).length <= PAGE_ALLOWANCE * share) break;
    markup = render(detail);
  }
  return markup;
}

function findTenants(volume: CheckedVolume, contents: Contents, map: CardMap): Tenancy[] {
  const tenancies: Tenancy[] = map.states.map(() => ({ count: 0, last: null, named: [] }));
  const add = (owner: Owner, runs: readonly Run[]): void =>
    map.forEachCell(runs, (cell) => {
      const tenancy = tenancies[cell];
      if (tenancy.last === owner) return;
      tenancy.last = owner;
      tenancy.count++;
      const { named } = tenancy;
      if (owner.condition === "sound") named.push(owner);
      else named.unshift(owner);
      if (named.length > DETAIL_LEVELS[0].namesPerCell) named.pop();
    });

  for (const { name, runs } of contents.systemFiles) {
    add({ path: name, name, condition: "sound" }, runs);
  }
  for (const { file, condition } of walkFiles(contents, faultyPaths(volume))) {
    const mark = file.isFolder && file !== contents.root ? "/" : "";
    const [path, name] = [file.path + mark, (file.name || file.path) + mark];
    add({ path, name, condition }, file.runs);
  }
  return tenancies;
}

function tabulate(
  map: CardMap,
  tenancies: readonly Tenancy[],
  { namesPerCell, nameLength }: Detail,
): Pick<MapData, "folders" | "files" | "cells"> {
  const folders = new Map<string, number>();
  const owners = new Map<Owner, number>();
  const cells = tenancies.map(({ count, named }, cell) => {
    const clusters = map.startOf(cell + 1) - map.startOf(cell);
    const indexes = named.slice(0, namesPerCell).map((owner) => indexIn(owners, owner));
    return [map.states[cell], clusters, map.usedClusters[cell], count, ...indexes] as const;
  });
  const shown = (text: string): string => shorten(safeText(text), nameLength);
  const files = [...owners.keys()].map(({ path, name, condition }) => {
    const folder = indexIn(folders, shown(path.slice(0, -name.length)));
    return condition === "sound"
      ? ([folder, shown(name)] as const)
      : ([folder, shown(name), condition] as const);
  });
  return { folders: [...folders.keys()], files, cells };
}

/** Numbers keys in the order in which they are first asked for. */
function indexIn<Key>(indexes: Map<Key, number>, key: Key): number {
  const index = indexes.get(key) ?? indexes.size;
  indexes.set(key, index);
  return index;
}
