import { CardError, isCardError } from "../base/card-error.js";
import { formatBytes } from "../base/wording.js";
import type { BlockDevice } from "../device/block-device.js";
import { Region } from "../device/region.js";
import { RememberingDevice } from "../device/remembering-device.js";
import { type Finding, isFault } from "../findings/finding.js";
import type { Problem } from "../fs/common/problems.js";
import type { Clue, VolumeFormat } from "../fs/common/volume-format.js";
import type { Disk, VolumePlace } from "../partition/disk.js";
import { findVolumes } from "../partition/find-volumes.js";
import type { BootSectorFound } from "../partition/probe.js";
import type { AuditedVolume } from "./audited-volume.js";
import { unreadableSectors } from "./diagnose/missing-data.js";
import { EXFAT } from "./exfat/exfat.js";
import { FAT } from "./fat/fat.js";

export interface AuditOptions {
  /** Reads the boot area and the FATs, and no folder. */
  readonly quick?: boolean;
  /** Checks this partition alone. */
  readonly partition?: number;
  /** The system has the card mounted, so its dirty flag is normal. */
  readonly mounted?: boolean;
  /** The target is one partition of a disk, so no partition table belongs in it. */
  readonly isPartition?: boolean;
  /** Reads a volume that something else was written over. It is never repaired. */
  readonly behindForeign?: boolean;
  /** The DOS code page in which to show short names. */
  readonly codePage?: number;
  readonly onProgress?: (fraction: number) => void;
  readonly signal?: AbortSignal;
}

export interface Audit {
  readonly disk: Disk;
  readonly volumes: readonly AuditedVolume[];
}

type Format = VolumeFormat<AuditedVolume>;

const FORMATS: readonly Format[] = [EXFAT, FAT];

/** Checks every FAT and exFAT volume on a device. It only reads. */
export async function auditDevice(base: BlockDevice, options: AuditOptions = {}): Promise<Audit> {
  const device = new RememberingDevice(base);
  const formats = new Map<number, Format>();
  const disk = await locateVolumes(device, formats);

  const places = choosePlaces(disk, options.partition);
  const volumes: AuditedVolume[] = [];
  let shown = 0;
  for (const [index, { partition, offset, bytes }] of places.entries()) {
    const onProgress = (fraction: number): void => {
      shown = Math.max(shown, (index + fraction) / places.length);
      options.onProgress?.(shown);
    };
    const request = { ...options, partition, onProgress, diskProblems: diskProblems(disk, offset) };
    const format = formats.get(offset) as Format;
    volumes.push(await format.check(new Region(device, offset, bytes), request));
    onProgress(1);
  }
  device.forget();
  return { disk, volumes };
}

export function faultsOf(audit: Audit): Finding[] {
  return audit.volumes.flatMap((volume) => volume.findings.filter(isFault));
}

export function hasFaults({ volumes }: Audit): boolean {
  return volumes.some(({ findings }) => findings.some(isFault));
}

/** Notes in `formats` what it finds where. A main boot sector outranks any format's backup. */
async function locateVolumes(
  device: RememberingDevice,
  formats: Map<number, Format>,
): Promise<Disk> {
  const isShown = async (clue: Clue, region: Region): Promise<boolean> => {
    for (const format of FORMATS) {
      if (!(await format.isShownBy(clue, region))) continue;
      formats.set(region.offset, format);
      return true;
    }
    return false;
  };
  try {
    return await findVolumes(device, async (region): Promise<BootSectorFound> => {
      if (await isShown("main", region)) return "main";
      return (await isShown("backup", region)) ? "backup" : null;
    });
  } catch (error) {
    if (!isCardError(error, "not-fat")) throw error;
  } finally {
    device.stopRemembering();
  }
  // Searching for FATs is slow, so it stops at the start of the device, which comes after any
  // partitions.
  let isLast = false;
  return findVolumes(device, async (region): Promise<BootSectorFound> => {
    if (isLast) return null;
    isLast = region.offset === 0;
    return (await isShown("tables", region)) ? "backup" : null;
  });
}

function choosePlaces({ volumes }: Disk, wanted: number | undefined): readonly VolumePlace[] {
  if (wanted === undefined) return volumes;
  const chosen = volumes.filter(({ partition }) => partition === wanted);
  if (chosen.length > 0) return chosen;
  const numbers = volumes.flatMap(({ partition }) => partition ?? []);
  const advice =
    numbers.length > 0
      ? `Those that do: ${numbers.join(", ")}.`
      : "The target is one volume with no partition table, so leave out --partition.";
  throw new CardError(
    "no-such-partition",
    `Partition ${wanted} holds no FAT or exFAT volume. ${advice}`,
  );
}

function diskProblems(
  { scheme, unreadableSectors: sectors }: Disk,
  offset: number,
): Problem<never>[] {
  if (sectors.length > 0) return [unreadableSectors(sectors, "the partition table")];
  if (scheme !== "missing") return [];
  const problem: Problem<never> = {
    code: "partition-table-missing",
    detail:
      "No partition table leads to the volume that starts " +
      `${formatBytes(offset)} into the card.`,
    obstacle:
      "cardmend does not write partition tables: copy the photos off with `cardmend rescue`, " +
      "then format the card in the camera.",
  };
  return [problem];
}
