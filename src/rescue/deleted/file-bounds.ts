import { hasAscii, isBlank, isFilledWith, roundUp } from "../../base/bytes.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import type { EntryRecord } from "../../fs/common/contents.js";
import { clustersIn } from "../../fs/common/runs.js";
import type { MediaKind } from "../../media/media-kind.js";
import { kindOfName, recognise, recogniseBare } from "../../media/registry.js";
import { JPEG_KIND } from "../../media/still-kinds.js";
import type { Run } from "../../scan/bitmap.js";
import type { DeletedSpace } from "./deleted-space.js";

/**
 * How a cluster suits a file's name: it starts such a file, it does not though it should, or the
 * name promises nothing.
 */
export type Opening = "fitting" | "foreign" | "silent";

export const JPEG_END = "\xff\xd9";
const END_BYTES = 4;
const LIVE_SAMPLES = 3;

function kindOfHead(head: Uint8Array): MediaKind | undefined {
  return (recognise(head) ?? recogniseBare(head))?.kind;
}

/** Tells where a deleted file may start and end, from one sector at each place. */
export class FileBounds {
  private readonly signedKinds = new Map<MediaKind, boolean>();

  constructor(private readonly space: DeletedSpace) {}

  headOf(cluster: number): Promise<Uint8Array> {
    return this.space.region.peek(this.space.heap.offsetOf(cluster), SMALLEST_SECTOR);
  }

  async openingOf(entry: EntryRecord, head: Uint8Array): Promise<Opening> {
    const kind = kindOfName(entry.name);
    if (!kind) return "silent";
    if (kindOfHead(head) === kind) return "fitting";
    return isBlank(head) || (await this.isSignedHere(kind)) ? "foreign" : "silent";
  }

  /** Whether data stops just where the size says: most systems zero the rest of the sector. */
  async endFits(entry: EntryRecord, runs: readonly Run[]): Promise<boolean> {
    const { region, heap } = this.space;
    if (clustersIn(runs) < heap.clustersFor(entry.size)) return false;
    const used = ((entry.size - 1) % SMALLEST_SECTOR) + 1;
    const lastSector = roundUp(entry.size, SMALLEST_SECTOR) - SMALLEST_SECTOR;
    const sector = await region.peek(heap.offsetWithin(runs, lastSector), SMALLEST_SECTOR);
    const isJpeg = kindOfName(entry.name) === JPEG_KIND;
    if (isJpeg && hasAscii(sector, used - JPEG_END.length, JPEG_END)) return true;
    const lastBytes = sector.subarray(Math.max(0, used - END_BYTES), used);
    const slack = sector.subarray(used);
    return slack.length >= END_BYTES && isFilledWith(slack, 0) && !isFilledWith(lastBytes, 0);
  }

  /** Some recorders encrypt their files. If the live ones have no signature, its lack says nothing. */
  private async isSignedHere(kind: MediaKind): Promise<boolean> {
    let isSigned = this.signedKinds.get(kind);
    if (isSigned === undefined) {
      const samples = [...this.space.liveByStart]
        .filter(([, file]) => kindOfName(file.name) === kind)
        .slice(0, LIVE_SAMPLES);
      const heads = await Promise.all(samples.map(([start]) => this.headOf(start)));
      isSigned = heads.length === 0 || heads.some((head) => kindOfHead(head) === kind);
      this.signedKinds.set(kind, isSigned);
    }
    return isSigned;
  }
}
