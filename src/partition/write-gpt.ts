import { crc32 } from "../base/crc32.js";
import { extentEnd } from "../base/extents.js";
import { decode, encode } from "../base/layout.js";
import type { ReadBytes, TableWrite } from "./disk.js";
import {
  checksumOf,
  ENTRY,
  encodeGuid,
  type GptCopy,
  HEADER,
  isGptHeader,
  PRIMARY_SECTOR,
  partitionsOf,
} from "./gpt.js";

/** The copy that belongs at the disk's other end. Null if it would not fit outside the partitions. */
export async function otherCopyOf(
  copy: GptCopy,
  read: ReadBytes,
  diskBytes: number,
): Promise<GptCopy | null> {
  const { unit, entries } = copy;
  const { ownSector, otherSector } = decode(HEADER, copy.header);
  const isPrimary = otherSector === PRIMARY_SECTOR;
  if (isPrimary === (ownSector === PRIMARY_SECTOR)) return null;
  const old = await read(otherSector * unit, unit);
  const usual = isPrimary ? PRIMARY_SECTOR + 1 : otherSector - Math.ceil(entries.length / unit);
  // Some boards move the entries to make room for their boot loader.
  const entriesSector = isGptHeader(old, otherSector) ? HEADER.entriesSector.get(old) : usual;
  const places = { ownSector: otherSector, otherSector: ownSector, entriesSector };
  const other = sealed({ ...copy, header: encode(HEADER, places, copy.header.slice()) });

  const taken = [
    { offset: 0, bytes: unit },
    ...partitionsOf(copy),
    ...writesOf(copy).map(({ offset, bytes }) => ({ offset, bytes: bytes.length })),
  ];
  const isFree = ({ offset, bytes }: TableWrite): boolean =>
    offset > 0 &&
    offset + bytes.length <= diskBytes &&
    taken.every((used) => offset >= extentEnd(used) || offset + bytes.length <= used.offset);
  return writesOf(other).every(isFree) ? other : null;
}

/** `number` counts from 1. */
export function gptWithType(copy: GptCopy, number: number, type: string): GptCopy {
  const entries = copy.entries.slice();
  ENTRY.type.set(entries, encodeGuid(type), (number - 1) * HEADER.entryBytes.get(copy.header));
  return sealed({ ...copy, entries });
}

export function writesOf({ unit, header, entries }: GptCopy): TableWrite[] {
  return [
    { offset: HEADER.entriesSector.get(header) * unit, bytes: entries },
    { offset: HEADER.ownSector.get(header) * unit, bytes: header },
  ];
}

function sealed(copy: GptCopy): GptCopy {
  const header = copy.header.slice();
  HEADER.entriesCrc.set(header, crc32(copy.entries));
  HEADER.headerCrc.set(header, checksumOf(header));
  return { ...copy, header };
}
