import { MIB, viewOf } from "../base/bytes.js";
import { crc32, sectorCrcs } from "../base/crc32.js";
import type { BlockDevice } from "./block-device.js";
import { isStreamed, type Phase } from "./phase.js";

/** Consecutive sectors, and the CRC-32 of their CRC-32s. */
export interface Sighting {
  readonly sector: number;
  readonly count: number;
  readonly digest: number;
}

const SECTORS_PER_PAGE = 64;
/**
 * 640 MiB of a card, which is more than the largest real FATs. Tables and folders are read first, so
 * only photo content is left out. Logging all of that would take 16 MB for each GB, and all of it
 * would be read again before a repair.
 */
const MAX_PAGES = 20_480;
const UNSEEN = -1;
const CRC_BYTES = 4;
/** A sighting is checked in one read. */
const MAX_SIGHTING_BYTES = MIB;

/**
 * A digest of every sector that a decision rested on. A card that still gives the same digests is,
 * for the purpose of that decision, the same card in the same state.
 */
export class ReadLog {
  /** A sector gave different bytes on two reads: the card is in use, or failing. */
  contradicted = false;
  private readonly pages = new Map<number, Float64Array>();

  constructor(private readonly sectorSize: number) {}

  saw(sector: number, bytes: Uint8Array): void {
    const { sectorSize, pages } = this;
    for (let at = 0; at < bytes.length; ) {
      const first = sector + at / sectorSize;
      const page = Math.floor(first / SECTORS_PER_PAGE);
      const end = at + ((page + 1) * SECTORS_PER_PAGE - first) * sectorSize;
      const isLogged = pages.size < MAX_PAGES || pages.has(page);
      if (isLogged && this.record(first, bytes.subarray(at, end))) this.contradicted = true;
      at = end;
    }
  }

  /** Takes account of writes that have been made since. */
  wrote(phases: readonly Phase[]): void {
    for (const { writes } of phases) {
      for (const write of writes) {
        if (isStreamed(write)) this.forget(write.sector, write.bytes / this.sectorSize);
        else this.record(write.sector, write.after);
      }
    }
  }

  sightings(wanted: (sector: number) => boolean = () => true): Sighting[] {
    const sightings: Sighting[] = [];
    let first = 0;
    let crcs: number[] = [];
    const endRun = (): void => {
      if (crcs.length === 0) return;
      sightings.push({ sector: first, count: crcs.length, digest: combine(crcs) });
      crcs = [];
    };
    for (const [index, page] of [...this.pages].sort(([a], [b]) => a - b)) {
      for (let slot = 0; slot < SECTORS_PER_PAGE; slot++) {
        const sector = index * SECTORS_PER_PAGE + slot;
        if (page[slot] === UNSEEN || !wanted(sector)) continue;
        const isFull = crcs.length * this.sectorSize >= MAX_SIGHTING_BYTES;
        if (isFull || sector !== first + crcs.length) endRun();
        if (crcs.length === 0) first = sector;
        crcs.push(page[slot]);
      }
    }
    endRun();
    return sightings;
  }

  /** Returns whether any of the sectors was known with other bytes. */
  private record(first: number, bytes: Uint8Array): boolean {
    let changed = false;
    for (const [index, crc] of sectorCrcs(bytes, this.sectorSize).entries()) {
      const page = this.pageOf(first + index);
      const slot = (first + index) % SECTORS_PER_PAGE;
      changed ||= page[slot] !== UNSEEN && page[slot] !== crc;
      page[slot] = crc;
    }
    return changed;
  }

  private forget(first: number, count: number): void {
    for (let sector = first; sector < first + count; sector++) {
      const page = this.pages.get(Math.floor(sector / SECTORS_PER_PAGE));
      if (page) page[sector % SECTORS_PER_PAGE] = UNSEEN;
    }
  }

  private pageOf(sector: number): Float64Array {
    const index = Math.floor(sector / SECTORS_PER_PAGE);
    const page = this.pages.get(index) ?? new Float64Array(SECTORS_PER_PAGE).fill(UNSEEN);
    this.pages.set(index, page);
    return page;
  }
}

/** Whether the device still holds what was seen. It stops at the first difference. */
export async function bearsOut(
  device: BlockDevice,
  sightings: readonly Sighting[],
  onProgress?: (fraction: number) => void,
): Promise<boolean> {
  const longest = sightings.reduce((most, { count }) => Math.max(most, count), 0);
  const buffer = new Uint8Array(Math.min(longest * device.sectorSize, MAX_SIGHTING_BYTES));
  for (const [index, { sector, count, digest }] of sightings.entries()) {
    onProgress?.(index / sightings.length);
    if (sector < 0 || sector + count > device.sectorCount) return false;
    const bytes = buffer.subarray(0, count * device.sectorSize);
    await device.read(sector, bytes);
    if (combine(sectorCrcs(bytes, device.sectorSize)) !== digest) return false;
  }
  return true;
}

function combine(crcs: readonly number[]): number {
  const bytes = new Uint8Array(crcs.length * CRC_BYTES);
  const view = viewOf(bytes);
  for (const [index, crc] of crcs.entries()) view.setUint32(index * CRC_BYTES, crc, true);
  return crc32(bytes);
}
