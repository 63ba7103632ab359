import type { CardReader } from "../volume/card-reader.js";
import type { FolderFormat } from "../volume/folder-format.js";
import { FIRST_CLUSTER, Heap } from "../volume/heap.js";
import { LIMITS, requireWithin } from "../volume/limits.js";
import { scanTable, type TablePlace } from "../volume/table-scan.js";
import type { CheckRequest } from "../volume/volume-format.js";
import { Ground } from "./ground.js";
import { Walk } from "./walk/walk.js";

/** Roughly how much of a check's time goes to the FAT, on a real reader. */
const SCAN_SHARE = 0.7;

/** Scans the FAT, and sets up a walk that has not read anything yet. */
export async function openGround(
  reader: CardReader,
  heap: Heap,
  place: TablePlace,
  format: FolderFormat,
  { onProgress, signal }: CheckRequest,
): Promise<{ ground: Ground; walk: Walk }> {
  requireWithin(heap.clusterCount, LIMITS.clusters, "clusters");
  const scan = await scanTable(reader, place, (fraction) => onProgress(SCAN_SHARE * fraction));
  const known = new Heap(heap.offset, heap.clusterBytes, scan.place.end - FIRST_CLUSTER);
  const ground = new Ground(reader, known, format, scan, signal);
  const walk = new Walk(ground, (done, waiting) =>
    onProgress(SCAN_SHARE + ((1 - SCAN_SHARE) * done) / (done + waiting + 1)),
  );
  return { ground, walk };
}
