import { type Field, type Layout, u16, u32 } from "../base/layout.js";
import { formatNumber } from "../base/wording.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { VolumeType } from "../fs/common/volume-summary.js";
import type { ValueChange } from "./report.js";

/** A structure or area of a volume. Its offsets are from the start of the target. */
export interface Place {
  readonly name: string;
  readonly end: number;
  /** The numeric field or table entry that holds a byte, placed at its own offset. */
  numberAt?(offset: number): NamedNumber | undefined;
  /** The name of the field of raw bytes that holds a byte. */
  nameAt?(offset: number): string | undefined;
  clusterAt?(offset: number): number;
}

interface NamedNumber {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  read(bytes: Uint8Array, at: number): number;
}

/** FAT12's entries share bytes, so they are shown as bytes. */
const TABLE_ENTRIES: Partial<Record<VolumeType, Field<number>>> = {
  fat16: u16(0),
  fat32: u32(0),
  exfat: u32(0),
};

const LONGEST_HEX_VALUE = 12;

export function placeOf(offset: number, volumes: readonly CheckedVolume[]): Place {
  const volume = volumes.find(({ region }) => region.contains(offset - region.offset, 1));
  const place = volume && (structureAt(offset, volume) ?? areaAt(offset, volume));
  return place ?? { name: "outside the volume's areas", end: offset + 1 };
}

function structureAt(offset: number, { volumeLayout, region }: CheckedVolume): Place | undefined {
  for (const { name, layout, main, backup } of volumeLayout.structures) {
    for (const copy of backup ? [main, backup] : [main]) {
      const start = region.offset + copy.offset;
      const end = start + copy.bytes.length;
      if (offset < start || offset >= end) continue;
      return { name: copy === main ? name : `${name}, backup`, end, ...fieldsOf(layout, start) };
    }
  }
  return undefined;
}

function fieldsOf(layout: Layout, start: number): Pick<Place, "numberAt" | "nameAt"> {
  const fieldAt = (offset: number): Layout[string] | undefined =>
    Object.values(layout).find(
      (field) => offset >= start + field.offset && offset < start + field.offset + field.size,
    );
  return {
    nameAt: (offset) => fieldAt(offset)?.meaning || undefined,
    numberAt(offset: number): NamedNumber | undefined {
      const field = fieldAt(offset);
      if (!field || !isNumeric(field)) return undefined;
      return {
        name: field.meaning,
        offset: start + field.offset,
        size: field.size,
        read: (bytes, at) => field.get(bytes, at - field.offset),
      };
    },
  };
}

function isNumeric(field: Layout[string]): field is Field<number> {
  return typeof field.get(new Uint8Array(field.offset + field.size)) === "number";
}

function areaAt(offset: number, volume: CheckedVolume): Place | undefined {
  const { volumeLayout, region, heap, summary } = volume;
  const inVolume = offset - region.offset;
  const area = volumeLayout.areas.find(
    (it) => inVolume >= it.offset && inVolume < it.offset + it.bytes,
  );
  if (!area) return undefined;
  const { name } = area;
  const start = region.offset + area.offset;
  const end = start + area.bytes;
  if (inVolume >= heap.offset) {
    return { name, end, clusterAt: (byte) => heap.clusterAt(byte - region.offset) };
  }
  // A structure may come next, so a sector of the reserved area stands alone.
  if (area.offset === 0) return { name, end: offset + 1 };
  const entry = TABLE_ENTRIES[summary.type];
  if (!entry || !/\bFAT\b/.test(name)) return { name, end };
  return {
    name,
    end,
    numberAt(byte: number): NamedNumber {
      const index = Math.floor((byte - start) / entry.size);
      return {
        name: `entry ${formatNumber(index)}`,
        offset: start + index * entry.size,
        size: entry.size,
        read: (bytes, at) => entry.get(bytes, at),
      };
    },
  };
}

/** The first `limit` values that differ between two versions of the bytes at `offset`. */
export function changedValues(
  place: Place,
  offset: number,
  before: Uint8Array,
  after: Uint8Array,
  limit: number,
): ValueChange[] {
  const changes: ValueChange[] = [];
  let at = 0;
  while (at < after.length && changes.length < limit) {
    if (before[at] === after[at]) {
      at++;
      continue;
    }
    const number = place.numberAt?.(offset + at);
    if (number) {
      const start = number.offset - offset;
      const [old, updated] = [before, after].map((bytes) => number.read(bytes, start));
      changes.push({ offset: start, field: number.name || null, old, new: updated });
      at = start + number.size;
    } else {
      const end = endOfRawChange(place, offset, at, before, after);
      const [old, updated] = [before, after].map((bytes) => hexOf(bytes.subarray(at, end)));
      changes.push({ offset: at, field: place.nameAt?.(offset + at) ?? null, old, new: updated });
      at = end;
    }
  }
  return changes;
}

/** Takes in nearby changed bytes, as far as they are part of the same field. */
function endOfRawChange(
  place: Place,
  offset: number,
  start: number,
  before: Uint8Array,
  after: Uint8Array,
): number {
  const name = place.nameAt?.(offset + start);
  const limit = Math.min(start + LONGEST_HEX_VALUE, after.length);
  let end = start + 1;
  for (let at = end; at < limit && place.nameAt?.(offset + at) === name; at++) {
    if (before[at] !== after[at]) end = at + 1;
  }
  return end;
}

function hexOf(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
