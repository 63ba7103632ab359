import { hasAscii, isFilledWith, MIB, roundDown } from "../base/bytes.js";
import { crc32 } from "../base/crc32.js";
import { decode, raw, u32, u64 } from "../base/layout.js";
import { hexDigits } from "../base/wording.js";
import { MAX_PARTITIONS, type Partition, type ReadBytes, tooManyPartitions } from "./disk.js";

const SIGNATURE = "EFI PART";
const HEADER = {
  headerBytes: u32(12),
  headerCrc: u32(16),
  ownSector: u64(24),
  entriesSector: u64(72),
  entryCount: u32(80),
  entryBytes: u32(84),
  entriesCrc: u32(88),
};
const MIN_HEADER_BYTES = 92;
const PRIMARY_SECTOR = 1;

const ENTRY = { type: raw(0, 16), firstSector: u64(32), lastSector: u64(40) };
const MIN_ENTRY_BYTES = 128;
/** The usual table is 16 KiB. */
const MAX_TABLE_BYTES = MIB;

/** A GUID's bytes as they are printed: its first three groups are little-endian. */
const GUID_GROUPS = [
  [3, 2, 1, 0],
  [5, 4],
  [7, 6],
  [8, 9],
  [10, 11, 12, 13, 14, 15],
];

const TYPE_NAMES = new Map([
  ["EBD0A0A2-B9E5-4433-87C0-68B6B72699C7", "Basic data"],
  ["C12A7328-F81F-11D2-BA4B-00A0C93EC93B", "EFI system"],
  ["E3C9E316-0B5C-4DB8-817D-F92DF00215AE", "Microsoft reserved"],
  ["0FC63DAF-8483-4772-8E79-3D69D8477DE4", "Linux"],
  ["48465300-0000-11AA-AA11-00306543ECAC", "HFS+"],
  ["7C3457EF-0000-11AA-AA11-00306543ECAC", "APFS"],
]);

/** Reads the table, or its backup at the disk's end. Null if neither passes its checksums. */
export async function readGpt(
  read: ReadBytes,
  unit: number,
  diskBytes: number,
): Promise<Partition[] | null> {
  const lastSector = roundDown(diskBytes, unit) / unit - 1;
  if (lastSector <= PRIMARY_SECTOR) return null;
  return (await readCopy(read, unit, PRIMARY_SECTOR)) ?? readCopy(read, unit, lastSector);
}

async function readCopy(
  read: ReadBytes,
  unit: number,
  sector: number,
): Promise<Partition[] | null> {
  const bytes = await read(sector * unit, unit);
  if (!hasAscii(bytes, 0, SIGNATURE)) return null;
  const header = decode(HEADER, bytes);
  if (header.headerBytes < MIN_HEADER_BYTES || header.headerBytes > unit) return null;
  HEADER.headerCrc.set(bytes, 0);
  if (crc32(bytes.subarray(0, header.headerBytes)) !== header.headerCrc) return null;

  const tableBytes = header.entryCount * header.entryBytes;
  if (header.ownSector !== sector || header.entryBytes < MIN_ENTRY_BYTES) return null;
  if (tableBytes > MAX_TABLE_BYTES) return null;
  const table = await read(header.entriesSector * unit, tableBytes);
  if (crc32(table) !== header.entriesCrc) return null;

  const partitions: Partition[] = [];
  for (let slot = 0; slot < header.entryCount; slot++) {
    const entry = decode(ENTRY, table, slot * header.entryBytes);
    if (isFilledWith(entry.type, 0) || entry.lastSector < entry.firstSector) continue;
    const type = formatGuid(entry.type);
    partitions.push({
      number: slot + 1,
      offset: entry.firstSector * unit,
      bytes: (entry.lastSector - entry.firstSector + 1) * unit,
      type,
      typeName: TYPE_NAMES.get(type) ?? "",
    });
  }
  if (partitions.length > MAX_PARTITIONS) throw tooManyPartitions();
  return partitions;
}

function formatGuid(bytes: Uint8Array): string {
  const digitsAt = (index: number): string => hexDigits(bytes[index], 2);
  return GUID_GROUPS.map((group) => group.map(digitsAt).join("")).join("-");
}
