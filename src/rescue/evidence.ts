import { hasAscii, isBlank, isFilledWith, roundUp } from "../base/bytes.js";
import { CardBytes } from "../fs/common/card-bytes.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { CardFile, EntryRecord } from "../fs/common/contents.js";
import { extentsOfRuns } from "../fs/common/run-extents.js";
import { clustersIn } from "../fs/common/runs.js";
import type { Measure } from "../media/byte-source.js";
import { START_ALIGNMENT } from "../media/find-file.js";
import { type Family, familyOf, JPEG_FAMILY } from "../media/measure.js";
import { extensionOf, JPEG_START } from "../media/signature.js";
import type { Run } from "../scan/bitmap.js";

/**
 * How a cluster suits a file's name: it starts such a file, it does not though it should, or the
 * name promises nothing.
 */
export type Opening = "fitting" | "foreign" | "silent";

/** What a file's data says about a guess at its clusters. Higher is better. */
export const SUPPORT = { refuted: -1, none: 0, endFits: 1, proven: 2 } as const;
export type Support = (typeof SUPPORT)[keyof typeof SUPPORT];

const JPEG_END = "\xff\xd9";
const END_BYTES = 4;
const LIVE_SAMPLES = 3;
const APPLE_DOUBLE_PREFIX = "._";

export function familyOfName(name: string): Family | undefined {
  if (name.startsWith(APPLE_DOUBLE_PREFIX) || !name.includes(".")) return undefined;
  return familyOf(name.slice(name.lastIndexOf(".") + 1).toUpperCase());
}

function familyOfHead(head: Uint8Array): Family | undefined {
  return hasAscii(head, 0, JPEG_START) ? JPEG_FAMILY : familyOf(extensionOf(head));
}

/** Whether `later` was created after `earlier` was last written. False if a time is missing. */
export function cameAfter(later: EntryRecord, earlier: EntryRecord): boolean {
  const times = [earlier.created, earlier.modified].flatMap((time) => (time ? [time.local] : []));
  const { created } = later;
  return created !== null && times.length > 0 && times.every((time) => created.local > time);
}

/** Asks a volume's data about deleted files, which its tables no longer know. */
export class Evidence {
  private readonly signedFamilies = new Map<Family, boolean>();

  constructor(
    private readonly volume: CheckedVolume,
    private readonly liveFiles: readonly CardFile[],
  ) {}

  headOf(cluster: number): Promise<Uint8Array> {
    return this.volume.region.peek(this.volume.heap.offsetOf(cluster), START_ALIGNMENT);
  }

  async openingOf(entry: EntryRecord, head: Uint8Array): Promise<Opening> {
    const family = familyOfName(entry.name);
    if (!family) return "silent";
    if (familyOfHead(head) === family) return "fitting";
    return isBlank(head) || (await this.isSignedHere(family)) ? "foreign" : "silent";
  }

  /** Whether data stops just where the size says: most systems zero the rest of the sector. */
  async endFits(entry: EntryRecord, runs: readonly Run[]): Promise<boolean> {
    const { region, heap } = this.volume;
    if (clustersIn(runs) < heap.clustersFor(entry.size)) return false;
    const used = ((entry.size - 1) % START_ALIGNMENT) + 1;
    const sectorOffset = heap.offsetWithin(
      runs,
      roundUp(entry.size, START_ALIGNMENT) - START_ALIGNMENT,
    );
    const sector = await region.peek(sectorOffset, START_ALIGNMENT);
    const isJpeg = familyOfName(entry.name) === JPEG_FAMILY;
    if (isJpeg && hasAscii(sector, used - JPEG_END.length, JPEG_END)) return true;
    const lastBytes = sector.subarray(Math.max(0, used - END_BYTES), used);
    const slack = sector.subarray(used);
    return slack.length >= END_BYTES && isFilledWith(slack, 0) && !isFilledWith(lastBytes, 0);
  }

  /** Reads as much of the file as it takes, which for a JPEG is all of it. */
  async supportFor(entry: EntryRecord, runs: readonly Run[]): Promise<Support> {
    const { region, heap } = this.volume;
    const data = new CardBytes(region, extentsOfRuns(heap, runs, entry.size));
    if (data.bytes < entry.size) return SUPPORT.refuted;
    const measure = await measureAs(entry.name, data);
    if (measure?.verdict === "broken" || measure?.verdict === "garbled") return SUPPORT.refuted;
    if (measure && proves(measure, entry.size)) return SUPPORT.proven;
    return (await this.endFits(entry, runs)) ? SUPPORT.endFits : SUPPORT.none;
  }

  /**
   * Some recorders encrypt their files. If the live ones have no signature, its lack says nothing.
   */
  private async isSignedHere(family: Family): Promise<boolean> {
    let isSigned = this.signedFamilies.get(family);
    if (isSigned === undefined) {
      const samples = this.liveFiles
        .filter((file) => file.runs.length > 0 && familyOfName(file.name) === family)
        .slice(0, LIVE_SAMPLES);
      const heads = await Promise.all(samples.map((file) => this.headOf(file.runs[0].start)));
      isSigned = heads.length === 0 || heads.some((head) => familyOfHead(head) === family);
      this.signedFamilies.set(family, isSigned);
    }
    return isSigned;
  }
}

/** Null unless the data starts as the name says, and is a kind that can be measured. */
export async function measureAs(name: string, data: CardBytes): Promise<Measure | null> {
  const family = familyOfName(name);
  if (!family || familyOfHead(await data.read(0, START_ALIGNMENT)) !== family) return null;
  return family.measure(data);
}

/** Whether every byte is vouched for: the picture decodes, and ends where the entry says. */
export function proves(measure: Measure, size: number): boolean {
  return measure.verdict === "decoded" && measure.bytes === size;
}
