import type { BlockDevice } from "../device/block-device.js";
import { type Disk, type Partition, tableUnits, type VolumePlace } from "./disk.js";
import { partitionsOf, readGpt } from "./gpt.js";
import { announcesGpt, hasBootSignature, isMbr, MBR_BYTES, readMbr } from "./mbr.js";
import {
  ForeignError,
  foreignPartitionError,
  identifyTarget,
  unknownContentError,
} from "./no-volume.js";
import { type BootSectorFound, Probe, type Recognise } from "./probe.js";
import { SMALL_CARD_SECTORS, USUAL_STARTS } from "./usual-starts.js";

/** A partition table, and the volumes that it leads to. */
interface Table {
  readonly scheme: Disk["scheme"];
  readonly partitions: readonly Partition[];
  readonly volumes: readonly VolumePlace[];
  readonly hasMainBootSector: boolean;
}

const NO_TABLE: Table = { scheme: "none", partitions: [], volumes: [], hasMainBootSector: false };

/**
 * Finds the FAT and exFAT volumes on a device, or throws a `CardError` that says what is there
 * instead. Formatting leaves older structures behind, and repairing a stale volume would damage the
 * live one, so the evidence is taken strongest first.
 */
export async function findVolumes(device: BlockDevice, recognise: Recognise): Promise<Disk> {
  const probe = new Probe(device, recognise);
  const table = await readTable(probe);
  if (table.hasMainBootSector) return toDisk(probe, table);

  const foreignPartition = await foreignPartitionError(probe, toDisk(probe, table));
  const atStart = foreignPartition ? null : await probe.evidenceAt(probe.whole);
  if (atStart === "main") return bareDisk(probe);
  if (table.volumes.length > 0) return toDisk(probe, table);
  if (foreignPartition) throw foreignPartition;

  const foreign = await identifyTarget(probe);
  if (foreign) throw new ForeignError(foreign);
  const tableIsLive = table.partitions.some(({ offset }) => offset < probe.whole.bytes);
  if (tableIsLive) throw await unknownContentError(probe, toDisk(probe, table));
  const gpt = await findGpt(probe, "missing");
  const disk = await searchWithoutTable(probe, atStart, gpt);
  if (disk) return disk;
  const lost: Table = { ...table, scheme: "missing" };
  throw await unknownContentError(probe, toDisk(probe, gpt ? { ...gpt, volumes: [] } : lost));
}

async function readTable(probe: Probe): Promise<Table> {
  const sector = await probe.readTable(0, MBR_BYTES);
  if (!isMbr(sector)) return NO_TABLE;
  const gpt = announcesGpt(sector) ? await findGpt(probe, "gpt") : null;
  if (gpt) return gpt;

  const readings: Table[] = [];
  for (const unit of tableUnits(probe.device)) {
    const table = await examine(probe, "mbr", await readMbr(sector, probe.readTable, unit));
    const makesSense =
      table.volumes.length > 0 || (await foreignPartitionError(probe, toDisk(probe, table)));
    if (makesSense) return table;
    readings.push(table);
  }
  return readings[0];
}

async function findGpt(probe: Probe, scheme: Table["scheme"]): Promise<Table | null> {
  const gpt = await readGpt(probe.readTable, probe.device);
  return gpt && examine(probe, scheme, partitionsOf(gpt));
}

async function examine(
  probe: Probe,
  scheme: Table["scheme"],
  partitions: readonly Partition[],
): Promise<Table> {
  const found: Partition[] = [];
  let hasMainBootSector = false;
  for (const partition of partitions) {
    if (found.some(({ offset }) => offset === partition.offset)) continue;
    const evidence = await probe.evidenceAt(partition);
    if (evidence) found.push(partition);
    hasMainBootSector ||= evidence === "main";
  }
  // Where entries overlap, a volume ends at the next, so that mending one cannot write into
  // another.
  const volumes = found.map(({ number, offset, bytes }) => {
    const gaps = found.map((other) => other.offset - offset).filter((gap) => gap > 0);
    return { partition: number, offset, bytes: Math.min(bytes, ...gaps) };
  });
  return { scheme, partitions, volumes, hasMainBootSector };
}

/** The first sector is gone. It may have been a partition table or a bare volume's boot sector. */
async function searchWithoutTable(
  probe: Probe,
  atStart: BootSectorFound,
  gpt: Table | null,
): Promise<Disk | null> {
  if (gpt?.hasMainBootSector) return toDisk(probe, gpt);

  const withBackup: VolumePlace[] = [];
  for (const start of USUAL_STARTS) {
    const place = placeAt(probe, start);
    const evidence = await probe.evidenceAt(place);
    if (evidence === "main") return tablelessDisk(probe, place);
    if (evidence === "backup") withBackup.push(place);
  }
  if (atStart === "backup") return bareDisk(probe);
  if (withBackup.length > 0) return tablelessDisk(probe, withBackup[0]);

  const head = await probe.read(0, SMALL_CARD_SECTORS.end * MBR_BYTES);
  for (let start = SMALL_CARD_SECTORS.first; start < SMALL_CARD_SECTORS.end; start += 2) {
    if (!hasBootSignature(head, start * MBR_BYTES)) continue;
    const place = placeAt(probe, start * MBR_BYTES);
    if ((await probe.evidenceAt(place)) === "main") return tablelessDisk(probe, place);
  }
  return null;
}

function placeAt(probe: Probe, offset: number): VolumePlace {
  return { partition: null, offset, bytes: probe.whole.bytes - offset };
}

function bareDisk(probe: Probe): Disk {
  return { scheme: "none", partitions: [], volumes: [placeAt(probe, 0)], unreadableSectors: [] };
}

function tablelessDisk(probe: Probe, place: VolumePlace): Disk {
  return toDisk(probe, { ...NO_TABLE, scheme: "missing", volumes: [place] });
}

function toDisk(probe: Probe, { scheme, partitions, volumes }: Table): Disk {
  return { scheme, partitions, volumes, unreadableSectors: [...probe.unreadableTableSectors] };
}
