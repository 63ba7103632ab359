import { KIB, sameBytes } from "../base/bytes.js";
import { type Extent, subtractExtents } from "../base/extents.js";
import { type BlockDevice, holesOf } from "./block-device.js";
import {
  type HeldWrite,
  isStreamed,
  lengthOf,
  type OldAndNew,
  type Phase,
  type StreamedWrite,
} from "./phase.js";
import { StreamedWrites, streamedCopy } from "./streamed-writes.js";

/** Changed sectors are kept in slabs, not an object each. No write is longer than a slab. */
const SLAB_BYTES = 256 * KIB;

interface PhaseStart {
  readonly purpose: string;
  readonly firstSlot: number;
  readonly streamed: StreamedWrite[];
}

/** A device that keeps its writes in memory, in phases, and only ever reads its base. */
export class Overlay implements BlockDevice {
  readonly sectorSize: number;
  readonly sectorCount: number;

  /** A slot holds one sector's bytes before and after one phase. Slots are handed out in order. */
  private readonly sectorOfSlot: number[] = [];
  private readonly latestSlot = new Map<number, number>();
  private readonly slabs: OldAndNew[] = [];
  private readonly slotsPerSlab: number;
  private readonly starts: PhaseStart[] = [{ purpose: "repair", firstSlot: 0, streamed: [] }];
  private readonly streamed: StreamedWrites;
  private built: readonly Phase[] | null = null;

  constructor(readonly base: BlockDevice) {
    this.sectorSize = base.sectorSize;
    this.sectorCount = base.sectorCount;
    this.slotsPerSlab = SLAB_BYTES / base.sectorSize;
    this.streamed = new StreamedWrites(base);
  }

  beginPhase(purpose: string): void {
    this.starts.push({ purpose, firstSlot: this.sectorOfSlot.length, streamed: [] });
  }

  /** The phases that change something. Their bytes are views, good until the next write. */
  get phases(): readonly Phase[] {
    this.built ??= this.starts
      .map(({ purpose, firstSlot, streamed }, index) => {
        const endSlot = this.starts[index + 1]?.firstSlot ?? this.sectorOfSlot.length;
        const writes = [...this.writesOf(firstSlot, endSlot), ...streamed];
        return { purpose, writes: writes.sort((a, b) => a.sector - b.sector) };
      })
      .filter((phase) => phase.writes.length > 0);
    return this.built;
  }

  async read(sector: number, into: Uint8Array): Promise<void> {
    const count = this.countSectors(sector, into);
    if (!this.holdsAll(sector, count)) {
      await this.base.read(sector, into);
      await this.streamed.applyTo(sector, into);
    }
    if (this.latestSlot.size === 0) return;
    for (let index = 0; index < count; index++) {
      const slot = this.latestSlot.get(sector + index);
      if (slot !== undefined) into.set(this.view("after", slot), index * this.sectorSize);
    }
  }

  async write(sector: number, data: Uint8Array): Promise<void> {
    const count = this.countSectors(sector, data);
    const { purpose, streamed } = this.currentPhase;
    // The writes of one phase may not overlap.
    if (this.streamed.within(sector, count).some((write) => streamed.includes(write))) {
      this.beginPhase(purpose);
    }
    for (let at = 0; at < data.length; at += SLAB_BYTES) {
      await this.writePiece(sector + at / this.sectorSize, data.subarray(at, at + SLAB_BYTES));
    }
  }

  /** Copies sectors to others that do not overlap them, without holding their bytes. */
  async copy(from: number, to: number, count: number): Promise<void> {
    for (let done = 0; done < count; done += this.slotsPerSlab) {
      const sectors = Math.min(this.slotsPerSlab, count - done);
      const bytes = sectors * this.sectorSize;
      // A streamed copy reads the base, so it cannot see what has been written here.
      if (this.isUnchanged(from + done, sectors) && this.isUnchanged(to + done, sectors)) {
        this.addStreamed(streamedCopy(from + done, to + done, bytes));
      } else {
        const data = new Uint8Array(bytes);
        await this.read(from + done, data);
        await this.write(to + done, data);
      }
    }
  }

  /** A sector that has been written is no longer a hole. */
  holesIn(extent: Extent): Extent[] {
    const holes = holesOf(this.base, extent);
    if (holes.length === 0) return holes;
    const written = this.phases.flatMap(({ writes }) =>
      writes.map((write) => ({
        offset: write.sector * this.sectorSize,
        bytes: lengthOf(write),
      })),
    );
    return subtractExtents(holes, written);
  }

  /** Takes on phases that were planned elsewhere. */
  async replay(phases: readonly Phase[]): Promise<void> {
    for (const { purpose, writes } of phases) {
      this.beginPhase(purpose);
      for (const write of writes) {
        if (isStreamed(write)) this.addStreamed(write);
        else await this.write(write.sector, write.after);
      }
    }
  }

  addStreamed(write: StreamedWrite): void {
    this.built = null;
    this.currentPhase.streamed.push(write);
    this.streamed.add(write);
    for (let index = 0; index < write.bytes / this.sectorSize; index++) {
      this.latestSlot.delete(write.sector + index);
    }
  }

  async flush(): Promise<void> {}

  /** The base stays open: it belongs to whoever opened it. */
  async close(): Promise<void> {}

  private get currentPhase(): PhaseStart {
    return this.starts[this.starts.length - 1];
  }

  private isUnchanged(sector: number, count: number): boolean {
    for (let index = 0; index < count; index++) {
      if (this.latestSlot.has(sector + index)) return false;
    }
    return this.streamed.within(sector, count).length === 0;
  }

  private async writePiece(first: number, data: Uint8Array): Promise<void> {
    const current = new Uint8Array(data.length);
    await this.read(first, current);
    this.built = null;
    for (let at = 0; at < data.length; at += this.sectorSize) {
      const end = at + this.sectorSize;
      this.change(first + at / this.sectorSize, current.subarray(at, end), data.subarray(at, end));
    }
  }

  private change(sector: number, before: Uint8Array, after: Uint8Array): void {
    let slot = this.latestSlot.get(sector);
    if (slot === undefined || slot < this.currentPhase.firstSlot) {
      if (sameBytes(before, after)) return;
      slot = this.addSlot(sector);
      this.view("before", slot).set(before);
    }
    this.view("after", slot).set(after);
  }

  private addSlot(sector: number): number {
    const slot = this.sectorOfSlot.push(sector) - 1;
    if (slot % this.slotsPerSlab === 0) {
      this.slabs.push({ before: new Uint8Array(SLAB_BYTES), after: new Uint8Array(SLAB_BYTES) });
    }
    this.latestSlot.set(sector, slot);
    return slot;
  }

  private view(side: keyof OldAndNew, slot: number, count = 1): Uint8Array {
    const at = (slot % this.slotsPerSlab) * this.sectorSize;
    const slab = this.slabs[Math.floor(slot / this.slotsPerSlab)];
    return slab[side].subarray(at, at + count * this.sectorSize);
  }

  private writesOf(firstSlot: number, endSlot: number): HeldWrite[] {
    const runs: { sector: number; slot: number; count: number }[] = [];
    for (let slot = firstSlot; slot < endSlot; slot++) {
      if (sameBytes(this.view("before", slot), this.view("after", slot))) continue;
      const sector = this.sectorOfSlot[slot];
      const last = runs.at(-1);
      const follows =
        last && last.slot + last.count === slot && last.sector + last.count === sector;
      if (follows && slot % this.slotsPerSlab !== 0) last.count++;
      else runs.push({ sector, slot, count: 1 });
    }
    return runs.map(({ sector, slot, count }) => ({
      sector,
      before: this.view("before", slot, count),
      after: this.view("after", slot, count),
    }));
  }

  private holdsAll(sector: number, count: number): boolean {
    for (let index = 0; index < count; index++) {
      if (!this.latestSlot.has(sector + index)) return false;
    }
    return true;
  }

  private countSectors(sector: number, bytes: Uint8Array): number {
    const count = bytes.length / this.sectorSize;
    if (Number.isInteger(count) && sector >= 0 && sector + count <= this.sectorCount) return count;
    throw new RangeError(`${bytes.length} bytes at sector ${sector} do not fit the device`);
  }
}
