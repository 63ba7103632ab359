import { isFilledWith } from "../../base/bytes.js";
import { encode } from "../../base/layout.js";
import { formatBytes, formatNumber } from "../../base/wording.js";
import type { Region } from "../../device/region.js";
import type { Bitmap } from "../../scan/bitmap.js";
import type { CardReader } from "../common/card-reader.js";
import { FIRST_CLUSTER } from "../common/heap.js";
import { certain, type Problem } from "../common/problems.js";
import type { Space } from "../common/space.js";
import type { StoredCopy } from "../common/volume-layout.js";
import { FSINFO, FSINFO_SIGNATURES, UNKNOWN } from "./fsinfo-layout.js";
import type { Geometry } from "./geometry.js";
import type { FatTask } from "./tasks.js";

type Signature = keyof typeof FSINFO_SIGNATURES;

const ALL_SIGNATURES = Object.keys(FSINFO_SIGNATURES) as Signature[];

function isSigned(bytes: Uint8Array, signatures: readonly Signature[] = ALL_SIGNATURES): boolean {
  return signatures.every((name) => FSINFO[name].get(bytes) === FSINFO_SIGNATURES[name]);
}

/** FAT32's record of free space, and its backup. */
export class Fsinfo {
  readonly isValid: boolean;

  private constructor(
    private readonly geometry: Geometry,
    readonly main: StoredCopy,
    readonly backup: StoredCopy | null,
    private readonly isReadable: boolean,
  ) {
    this.isValid = isSigned(main.bytes);
  }

  static async read(reader: CardReader, geometry: Geometry): Promise<Fsinfo | null> {
    const { fsinfo, backupFsinfo, sectorBytes } = geometry;
    if (fsinfo === null) return null;
    const failures = reader.unreadable.length;
    const copyAt = async (offset: number): Promise<StoredCopy> => {
      return { offset, bytes: await reader.readCopy(offset, sectorBytes, "the free-space record") };
    };
    const main = await copyAt(fsinfo);
    const backup = backupFsinfo === null ? null : await copyAt(backupFsinfo);
    return new Fsinfo(geometry, main, backup, reader.unreadable.length === failures);
  }

  /** Null where it is unset. */
  stored(field: "freeClusters" | "nextFree"): number | null {
    const value = FSINFO[field].get(this.main.bytes);
    return this.isValid && value !== UNKNOWN ? value : null;
  }

  /** Linux goes by the first two signatures alone, so it may use a record that is damaged. */
  get driversHint(): number | null {
    const { bytes } = this.main;
    return isSigned(bytes, ["leadSignature", "middleSignature"])
      ? FSINFO.nextFree.get(bytes)
      : null;
  }

  problems(space: Space, used: Bitmap): Problem<FatTask>[] {
    if (!this.isReadable) return [];
    const damaged: Problem<FatTask> = {
      code: "fsinfo-damaged",
      detail: "The card's record of its free space (FSInfo) is unreadable.",
      fix: certain("Write it anew, with the real free space.", "fsinfo"),
    };
    const ofMain = this.isValid
      ? [this.countProblem(space), this.hintProblem(space, used)]
      : [damaged];
    return [...ofMain, this.backupProblem()].filter((problem) => problem !== null);
  }

  /** A legal hint stays unless `tidy`: moving it back makes a camera overwrite deleted photos. */
  async write(region: Region, space: Space, tidy: boolean): Promise<void> {
    const hint = this.stored("nextFree");
    const keepsHint = this.isValid && !tidy && (hint === null || hint < this.geometry.heap.end);
    const nextFree = (keepsHint ? hint : space.firstFree) ?? UNKNOWN;
    const bytes = this.isValid
      ? this.main.bytes.slice()
      : new Uint8Array(this.geometry.sectorBytes);
    encode(FSINFO, { ...FSINFO_SIGNATURES, freeClusters: space.freeClusters, nextFree }, bytes);
    await region.write(this.main.offset, bytes);
    if (this.backup) await region.write(this.backup.offset, bytes);
  }

  private describe(clusters: number): string {
    return formatBytes(clusters * this.geometry.heap.clusterBytes);
  }

  private countProblem({ freeClusters }: Space): Problem<FatTask> | null {
    const stored = this.stored("freeClusters");
    if (stored === freeClusters) return null;
    const real = this.describe(freeClusters);
    const fix = certain<FatTask>("Record the real free space.", "fsinfo");
    if (stored === null) {
      const detail = `The card does not record its free space, which is ${real}.`;
      return { code: "free-count-unknown", detail, facts: { expected: freeClusters }, fix };
    }
    const [recorded, counted] = [stored, freeClusters].map(formatNumber);
    const detail =
      this.describe(stored) === real
        ? `The card records ${recorded} clusters as free, but ${counted} are.`
        : `The card records ${this.describe(stored)} as free, but ${real} is free.`;
    return { code: "free-count-wrong", detail, facts: { stored, expected: freeClusters }, fix };
  }

  private hintProblem({ firstFree }: Space, used: Bitmap): Problem<FatTask> | null {
    const stored = this.stored("nextFree");
    const fix = certain<FatTask>("Point it at the first free cluster.", "fsinfo");
    const facts = {
      ...(stored !== null && { stored }),
      ...(firstFree !== null && { expected: firstFree }),
    };
    const hint = `The hint for where to save next is cluster ${formatNumber(stored ?? 0)}`;
    if (stored !== null && stored >= this.geometry.heap.end) {
      return { code: "next-free-invalid", detail: `${hint}, which does not exist.`, facts, fix };
    }
    if (firstFree === null) return null;
    if (stored === null || stored < FIRST_CLUSTER) {
      return {
        code: "next-free-unknown",
        detail: "The card has no hint for where to save next.",
        facts,
        fix,
      };
    }
    return used.has(stored)
      ? { code: "next-free-in-use", detail: `${hint}, which is in use.`, facts, fix }
      : null;
  }

  private backupProblem(): Problem<FatTask> | null {
    if (!this.backup) return null;
    const { bytes } = this.backup;
    const fix = certain<FatTask>("Write the right figures to both copies.", "backup-fsinfo");
    if (!isSigned(bytes) && !isFilledWith(bytes, 0)) {
      return {
        code: "backup-fsinfo-damaged",
        detail: "The spare copy of the free-space record is unreadable.",
        fix,
      };
    }
    const figures = [FSINFO.freeClusters, FSINFO.nextFree];
    if (
      !this.isValid ||
      figures.every((field) => field.get(bytes) === field.get(this.main.bytes))
    ) {
      return null;
    }
    return {
      code: "backup-fsinfo-stale",
      detail: "The spare copy of the free-space record has older figures.",
      fix,
    };
  }
}
