import { concatBytes } from "../base/bytes.js";
import { joinExtents } from "../base/extents.js";
import { formatNumber } from "../base/wording.js";
import { type HeldWrite, isStreamed, type Phase, type StreamedWrite } from "../device/phase.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { SectorChange } from "./report.js";
import { changedValues, type Place, placeOf } from "./value-changes.js";

/** More sectors in a row than this are given as one stretch: a whole FAT may be rewritten. */
const LONGEST_ITEMISED_STRETCH = 8;
const MAX_VALUES = 16;

/** Consecutive sectors of one area. */
interface Stretch {
  readonly place: Place;
  readonly sectors: HeldWrite[];
}

/** Lists what a plan would write, in the order of writing. */
export function listSectorChanges(
  phases: readonly Phase[],
  sectorSize: number,
  volumes: readonly CheckedVolume[],
): SectorChange[] {
  return phases.flatMap(({ purpose, writes }) => {
    const held = writes.filter((write): write is HeldWrite => !isStreamed(write));
    const itemised = stretchesOf(held, sectorSize, volumes).flatMap(({ place, sectors }) => {
      const groups =
        sectors.length > LONGEST_ITEMISED_STRETCH ? [sectors] : sectors.map((one) => [one]);
      return groups.map((group) => describe(purpose, place, group, sectorSize));
    });
    return [
      ...itemised,
      ...describeCopies(purpose, writes.filter(isStreamed), sectorSize, volumes),
    ];
  });
}

/** A large copy is not read for a dry run, so all its bytes count as changed. */
function describeCopies(
  step: string,
  writes: readonly StreamedWrite[],
  sectorSize: number,
  volumes: readonly CheckedVolume[],
): SectorChange[] {
  const extents = writes.map(({ sector, bytes }) => ({ offset: sector * sectorSize, bytes }));
  return joinExtents(extents).map(({ offset, bytes }) => ({
    step,
    sector: offset / sectorSize,
    count: bytes / sectorSize,
    area: nameArea(placeOf(offset, volumes), offset),
    bytesChanged: bytes,
    changes: [],
    more: true,
  }));
}

function nameArea(place: Place, offset: number): string {
  const cluster = place.clusterAt?.(offset);
  return cluster === undefined ? place.name : `${place.name}, cluster ${formatNumber(cluster)}`;
}

function stretchesOf(
  writes: readonly HeldWrite[],
  sectorSize: number,
  volumes: readonly CheckedVolume[],
): Stretch[] {
  const stretches: Stretch[] = [];
  for (const write of writes) {
    for (let at = 0; at < write.after.length; at += sectorSize) {
      const sector = write.sector + at / sectorSize;
      const one = {
        sector,
        before: write.before.subarray(at, at + sectorSize),
        after: write.after.subarray(at, at + sectorSize),
      };
      const last = stretches.at(-1);
      const follows = last?.sectors.at(-1)?.sector === sector - 1;
      if (follows && sector * sectorSize < last.place.end) last.sectors.push(one);
      else stretches.push({ place: placeOf(sector * sectorSize, volumes), sectors: [one] });
    }
  }
  return stretches;
}

function describe(
  step: string,
  place: Place,
  sectors: readonly HeldWrite[],
  sectorSize: number,
): SectorChange {
  const offset = sectors[0].sector * sectorSize;
  // Every sector differs, so this many hold more than enough values.
  const sample = sectors.slice(0, MAX_VALUES + 1);
  const changes = changedValues(
    place,
    offset,
    concatBytes(sample.map(({ before }) => before)),
    concatBytes(sample.map(({ after }) => after)),
    MAX_VALUES + 1,
  );
  return {
    step,
    sector: sectors[0].sector,
    count: sectors.length,
    area: nameArea(place, offset),
    bytesChanged: sectors.reduce((sum, sector) => sum + countChangedBytes(sector), 0),
    changes: changes.slice(0, MAX_VALUES),
    more: changes.length > MAX_VALUES,
  };
}

function countChangedBytes({ before, after }: HeldWrite): number {
  let count = 0;
  for (let index = 0; index < after.length; index++) {
    if (before[index] !== after[index]) count++;
  }
  return count;
}
