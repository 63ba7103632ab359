import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { formatBytes } from "../../base/wording.js";
import { type BlockDevice, deviceBytes } from "../../device/block-device.js";
import { Region } from "../../device/region.js";
import type { Problem } from "../../fs/common/problems.js";
import { REGION_SECTORS } from "../../fs/exfat/boot-layout.js";
import { claimsToBeFat } from "../../fs/fat/guess-geometry.js";
import type { Disk, Partition, VolumePlace } from "../../partition/disk.js";
import type { Foreign } from "../../partition/foreign.js";
import { GPT_TYPE } from "../../partition/gpt.js";
import { ForeignError, type NoVolumeError } from "../../partition/no-volume.js";
import { isFollowedByVolume, traceOfOtherSystem } from "../../partition/traces.js";
import { MBR_TYPES, MOST_MBR_SECTORS } from "../../partition/write-mbr.js";
import { EXFAT } from "../exfat/exfat.js";
import { FAT } from "../fat/fat.js";
import type { LocatedDisk, LocatedVolume, LocateOptions } from "../located-volume.js";
import { tableMissingDetail } from "../table-repairs.js";
import { type SearchOptions, searchVolume } from "./search-volume.js";

// Where to search for a volume, and whether what is found may be written to.

interface Found extends LocatedVolume {
  readonly volumeBytes: number;
  readonly obstacles: readonly Problem<never>[];
}

const MOST_PARTITIONS_SEARCHED = 4;
const RESCUE_AND_FORMAT = "Copy the photos off with `cardmend rescue`, then format the card.";
const MAY_NOT_BE_REPAIRED = "It is not repaired, since that could destroy what was written.";

/** For a card on which no boot sector was found. */
export async function findLost(
  device: BlockDevice,
  error: NoVolumeError,
  options: LocateOptions,
): Promise<LocatedDisk> {
  const { disk } = error;
  const partitions = disk.partitions.filter((one) => options.behindForeign || isForFat(one));
  for (const { number, offset, bytes } of partitions.slice(0, MOST_PARTITIONS_SEARCHED)) {
    const found = await findAt(device, { partition: number, offset, bytes }, options);
    if (found) return withVolume(disk, found);
  }
  if (disk.scheme !== "missing") throw error;
  const namesItself = claimsToBeFat(await new Region(device).peek(0, SMALLEST_SECTOR));
  const isStartKnown = namesItself || Boolean(options.isPartition);
  const found = await searchUnlessForeign(device, wholeOf(device), { ...options, isStartKnown });
  if (!found) throw error;
  return withoutTable(device, disk, found, options);
}

/** Searches a place in which a volume is known to start. */
export function findAt(
  device: BlockDevice,
  place: VolumePlace,
  options: LocateOptions,
): Promise<LocatedVolume | null> {
  return searchUnlessForeign(device, place, { ...options, isStartKnown: true });
}

/**
 * A boot sector that no table leads to may be a backup, or be left from an older format. A table is
 * written for it only if the card's contents agree.
 */
export async function confirmWithoutTable(
  device: BlockDevice,
  stored: LocatedDisk,
  options: LocateOptions,
): Promise<LocatedDisk> {
  const { disk, located } = stored;
  const [first] = located;
  if (options.isPartition) {
    const own = await findAt(device, wholeOf(device), options);
    if (own) return withoutTable(device, disk, { ...own, obstacles: own.obstacles ?? [] }, options);
  }
  const found = await search(device, wholeOf(device), { ...options, isStartKnown: false });
  if (!found) {
    const obstacles = [noTable(first, "Its tables and files do not confirm that it starts there.")];
    return { disk, located: located.map((volume) => ({ ...volume, obstacles })) };
  }
  const listed = located.find(({ place }) => place.offset === found.place.offset);
  if (listed?.place.partition && !found.rebuiltBoot && !options.isPartition) return stored;

  const distance = first.place.offset - found.place.offset;
  const isOwnCopy = distance >= 0 && distance <= 2 * REGION_SECTORS * device.sectorSize;
  if (isOwnCopy) return withoutTable(device, disk, found, options);
  const rival = `Another volume starts ${formatBytes(first.place.offset)} in, and may be newer.`;
  return withoutTable(device, disk, { ...found, obstacles: [noTable(found, rival)] }, options);
}

/** For a card that starts with something else. Only a rescue may read what lies behind it. */
export async function findBehind(
  device: BlockDevice,
  error: ForeignError,
  options: LocateOptions,
): Promise<LocatedDisk> {
  const patience = options.behindForeign ? "long" : "brief";
  const found = await search(
    device,
    wholeOf(device),
    { ...options, isStartKnown: false },
    patience,
  );
  if (!found) throw error;
  return bare(overwritten(found, error.foreign, options));
}

/** Where what was written over the card has a FAT volume too. */
export async function preferBehind(
  device: BlockDevice,
  foreign: Foreign,
  stored: LocatedDisk,
  options: LocateOptions,
): Promise<LocatedDisk> {
  const fillsCard = stored.disk.volumes.some(({ bytes }) => 2 * bytes > deviceBytes(device));
  if (fillsCard) return stored;
  const found = await search(device, wholeOf(device), { ...options, isStartKnown: false }, "long");
  const isOther = found && !stored.disk.volumes.some(({ offset }) => offset === found.place.offset);
  return isOther ? bare(overwritten(found, foreign, options)) : stored;
}

async function searchUnlessForeign(
  device: BlockDevice,
  place: VolumePlace,
  options: LocateOptions & Pick<SearchOptions, "isStartKnown">,
): Promise<Found | null> {
  const trace = await traceOfOtherSystem(new Region(device, place.offset, place.bytes));
  const patience = trace && !options.behindForeign ? "brief" : "usual";
  const found = await search(device, place, options, patience);
  if (!found || !trace) return found;
  const foreign = { name: `what is left of ${trace}`, advice: "", isContainer: false };
  return overwritten(found, foreign, options);
}

async function search(
  device: BlockDevice,
  { partition, offset, bytes }: VolumePlace,
  options: LocateOptions & Pick<SearchOptions, "isStartKnown">,
  patience: SearchOptions["patience"] = "usual",
): Promise<Found | null> {
  const found = await searchVolume(new Region(device, offset, bytes), { ...options, patience });
  if (!found) return null;
  const { start, volumeBytes, rebuiltBoot, isCutShort } = found;
  const cutShort: Problem<never> = {
    code: "volume-cut-short",
    detail: "The folders list files that start past the end of the card.",
  };
  return {
    place: { partition, offset: offset + start, bytes: bytes - start },
    format: found.format === "fat" ? FAT : EXFAT,
    rebuiltBoot: rebuiltBoot ?? undefined,
    filesToKeep: rebuiltBoot && found.tableMatches === 0 ? found.liveStarts : [],
    volumeBytes,
    obstacles: isCutShort && rebuiltBoot ? [cutShort] : [],
  };
}

/** Throws unless the volume is wanted for reading alone. */
function overwritten(found: Found, foreign: Foreign, { behindForeign }: LocateOptions): Found {
  const detail =
    `This holds ${foreign.name}, which seems to have been written over a ` +
    `${found.format === FAT ? "FAT" : "exFAT"} volume.`;
  if (!behindForeign) {
    const advice = "`cardmend rescue` copies off the photos that are left.";
    throw new ForeignError(foreign, `${detail} ${MAY_NOT_BE_REPAIRED} ${advice}`);
  }
  return {
    ...found,
    obstacles: [{ code: "volume-overwritten", detail, obstacle: MAY_NOT_BE_REPAIRED }],
  };
}

async function withoutTable(
  device: BlockDevice,
  disk: Disk,
  found: Omit<Found, "volumeBytes"> & { readonly volumeBytes?: number },
  options: LocateOptions,
): Promise<LocatedDisk> {
  if (found.place.offset === 0) return bare(found);
  const reason = found.obstacles.length > 0 ? null : await whyNoTable(device, found, options);
  const obstacles = reason ? [noTable(found, reason)] : found.obstacles;
  return withVolume({ ...disk, partitions: [] }, { ...found, obstacles });
}

async function whyNoTable(
  device: BlockDevice,
  { place, volumeBytes = place.bytes }: Pick<Found, "place"> & { readonly volumeBytes?: number },
  { isPartition }: LocateOptions,
): Promise<string | null> {
  const card = new Region(device);
  if (isPartition) return "The target is itself a partition.";
  if (place.bytes > MOST_MBR_SECTORS * device.sectorSize) return "The card is too large for one.";
  if (await isFollowedByVolume(card, { offset: place.offset, bytes: volumeBytes })) {
    return "Another volume follows it, which a new table would leave out.";
  }
  const trace = 2 * volumeBytes < card.bytes && (await traceOfOtherSystem(card));
  return trace ? `It may be just a file in ${trace}, of which there are traces.` : null;
}

function noTable({ place }: LocatedVolume, reason: string): Problem<never> {
  return {
    code: "partition-table-missing",
    detail: tableMissingDetail(place.offset),
    obstacle: `${reason} So no table is written. ${RESCUE_AND_FORMAT}`,
  };
}

function isForFat({ type }: Partition): boolean {
  const types: readonly number[] = Object.values(MBR_TYPES).flat();
  return type === GPT_TYPE.basicData || types.includes(Number(type));
}

function wholeOf(device: BlockDevice): VolumePlace {
  return { partition: null, offset: 0, bytes: deviceBytes(device) };
}

function withVolume(disk: Disk, volume: LocatedVolume): LocatedDisk {
  return { disk: { ...disk, volumes: [volume.place] }, located: [volume] };
}

function bare(volume: LocatedVolume): LocatedDisk {
  return withVolume({ scheme: "none", partitions: [], volumes: [], unreadableSectors: [] }, volume);
}
