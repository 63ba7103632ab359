import { u32 } from "../base/layout.js";
import { CardBytes } from "../fs/common/card-bytes.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { EntryRecord } from "../fs/common/contents.js";
import { EXFAT_CODEC } from "../fs/common/entry-codec.js";
import { appendRun, runsInclude } from "../fs/common/runs.js";
import type { Run } from "../scan/bitmap.js";

const LINK = u32(0);
const MAX_RUNS = 4096;
/** It follows the reserved area. */
const FIRST_FAT_AREA = 1;

/** exFAT frees clusters in its bitmap, and most drivers leave the chain in the FAT as it was. */
export class StaleChains {
  private table: CardBytes | undefined;

  constructor(private readonly volume: CheckedVolume) {}

  /** A deleted entry's clusters if the volume still records them, else null. */
  async runsOf(entry: EntryRecord): Promise<Run[] | null> {
    const { summary, heap } = this.volume;
    const count = heap.clustersFor(entry.size);
    if (summary.type !== "exfat" || count === 0 || count > heap.clusterCount) return null;
    if (entry.contiguous) {
      const fits = heap.has(entry.firstCluster) && heap.has(entry.firstCluster + count - 1);
      return fits ? [{ start: entry.firstCluster, count }] : null;
    }
    const runs: Run[] = [];
    let cluster = entry.firstCluster;
    for (let taken = 0; taken < count; taken++) {
      if (!heap.has(cluster) || runs.length > MAX_RUNS || runsInclude(runs, cluster)) return null;
      appendRun(runs, cluster, 1);
      cluster = await this.linkOf(cluster);
    }
    return cluster === EXFAT_CODEC.lowestEnd ? runs : null;
  }

  private async linkOf(cluster: number): Promise<number> {
    if (!this.table) {
      const { volumeLayout, region, heap } = this.volume;
      const { offset } = volumeLayout.areas[FIRST_FAT_AREA];
      this.table = new CardBytes(region, [{ offset, bytes: heap.end * LINK.size }]);
    }
    return LINK.get(await this.table.read(cluster * LINK.size, LINK.size));
  }
}
