import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { Contents } from "../fs/common/contents.js";
import { FIRST_CLUSTER, type Heap } from "../fs/common/heap.js";
import { faultyPaths, type JudgedFile, walkFiles } from "../inspect/files.js";
import type { Run } from "../scan/bitmap.js";
import { countBetween } from "../scan/bulk-bits.js";

/** From least to most worth showing: a cell shows the last of these that any cluster in it has. */
export const CELL_STATES = ["free", "partly-used", "used", "lost", "damaged", "bad"] as const;
export type CellState = (typeof CELL_STATES)[number];

const TROUBLE_STATES: readonly CellState[] = ["lost", "damaged", "bad"];

export function isTrouble(state: CellState): boolean {
  return TROUBLE_STATES.includes(state);
}

/** Gaps smaller than this share of a cell do not stop it from showing as used. */
const NEARLY_FULL = 0.9;

/** A volume's clusters, divided evenly among a fixed number of cells. */
export class CardMap {
  readonly states: CellState[] = [];
  /** How many clusters of each cell are not free. */
  readonly usedClusters: number[] = [];
  /** The cell that the stored next-free hint points at. */
  readonly hintCell: number | null;
  private readonly heap: Heap;
  private readonly cellCount: number;

  /** Lists no folder of a healthy card: this is on the path of every audit. */
  constructor(volume: CheckedVolume, contents: Contents, maxCells: number) {
    this.heap = volume.heap;
    this.cellCount = Math.min(maxCells, this.heap.clusterCount);
    const { nextFree } = volume.volumeLayout.stored;
    this.hintCell = nextFree !== null && this.heap.has(nextFree) ? this.cellOf(nextFree) : null;

    for (let cell = 0; cell < this.cellCount; cell++) {
      const [start, end] = [this.startOf(cell), this.startOf(cell + 1)];
      const used = countBetween(contents.inUse, start, end);
      this.usedClusters.push(used);
      this.states.push(stateByUse(used, end - start));
    }
    this.markTrouble(volume, contents);
    this.mark(contents.badClusters, "bad");
  }

  /** A cell's first cluster. One past the last cell gives the end of the volume. */
  startOf(cell: number): number {
    return FIRST_CLUSTER + Math.ceil((cell * this.heap.clusterCount) / this.cellCount);
  }

  cellOf(cluster: number): number {
    return Math.floor(((cluster - FIRST_CLUSTER) * this.cellCount) / this.heap.clusterCount);
  }

  /** Calls `visit` for each cell that the runs touch, and again if they come back to it. */
  forEachCell(runs: readonly Run[], visit: (cell: number) => void): void {
    for (const { start, count } of runs) {
      const last = this.cellOf(Math.min(start + count, this.heap.end) - 1);
      for (let cell = Math.max(0, this.cellOf(start)); cell <= last; cell++) visit(cell);
    }
  }

  private markTrouble(volume: CheckedVolume, contents: Contents): void {
    const faulty = faultyPaths(volume);
    const folders = foldersLeadingTo(faulty);
    const leadsToTrouble = ({ file, condition }: JudgedFile): boolean =>
      condition === "lost" || folders.has(file.path);
    for (const { file, condition } of walkFiles(contents, faulty, leadsToTrouble)) {
      if (condition !== "sound") this.mark(file.runs, condition);
    }
  }

  private mark(runs: readonly Run[], state: CellState): void {
    const rank = CELL_STATES.indexOf(state);
    this.forEachCell(runs, (cell) => {
      if (CELL_STATES.indexOf(this.states[cell]) < rank) this.states[cell] = state;
    });
  }
}

function stateByUse(used: number, clusters: number): CellState {
  if (used === 0) return "free";
  return used >= clusters * NEARLY_FULL ? "used" : "partly-used";
}

function foldersLeadingTo(paths: ReadonlySet<string>): Set<string> {
  const folders = new Set<string>();
  for (const path of paths) {
    for (let at = path.indexOf("/"); at >= 0; at = path.indexOf("/", at + 1)) {
      folders.add(path.slice(0, at) || "/");
    }
  }
  return folders;
}
