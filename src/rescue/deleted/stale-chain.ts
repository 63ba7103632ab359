import { u32 } from "../../base/layout.js";
import { CardBytes } from "../../fs/common/card-bytes.js";
import type { EntryRecord } from "../../fs/common/contents.js";
import { EXFAT_CODEC } from "../../fs/common/entry-codec.js";
import { appendRun, runsInclude } from "../../fs/common/runs.js";
import type { Run } from "../../scan/bitmap.js";
import type { DeletedSpace } from "./deleted-space.js";

const LINK = u32(0);
const MAX_RUNS = 4096;

/** exFAT frees clusters in its bitmap, and most drivers leave the chain in the FAT as it was. */
export class StaleChains {
  private readonly table: CardBytes | null;

  constructor(private readonly space: DeletedSpace) {
    const { region, heap, staleFatOffset: offset } = space;
    const bytes = heap.end * LINK.size;
    this.table = offset === null ? null : new CardBytes(region, [{ offset, bytes }]);
  }

  /** A deleted entry's clusters if the volume still records them, else null. */
  async runsOf(entry: EntryRecord): Promise<Run[] | null> {
    const { type, heap } = this.space;
    const count = heap.clustersFor(entry.size);
    if (type !== "exfat" || count === 0 || count > heap.clusterCount) return null;
    if (entry.contiguous) {
      const fits = heap.has(entry.firstCluster) && heap.has(entry.firstCluster + count - 1);
      return fits ? [{ start: entry.firstCluster, count }] : null;
    }
    if (!this.table) return null;
    const runs: Run[] = [];
    let cluster = entry.firstCluster;
    for (let taken = 0; taken < count; taken++) {
      if (!heap.has(cluster) || runs.length > MAX_RUNS || runsInclude(runs, cluster)) return null;
      appendRun(runs, cluster, 1);
      cluster = LINK.get(await this.table.read(cluster * LINK.size, LINK.size));
    }
    return cluster === EXFAT_CODEC.lowestEnd ? runs : null;
  }
}
