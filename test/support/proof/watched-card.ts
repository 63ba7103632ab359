import { type AuditOptions, auditDevice } from "../../../src/audit/audit.js";
import type { BlockDevice } from "../../../src/device/block-device.js";
import { EVERY_FAULT, type Selection } from "../../../src/findings/finding.js";
import { RepairSession } from "../../../src/repair/session.js";
import { UndoSession } from "../../../src/repair/undo.js";
import type { Card } from "../cards/index.js";
import { asMedium, type Medium, sameBytes } from "../cards/medium.js";
import { MemoryJournals } from "../memory-journal.js";

/** Runs the engine on a medium of any size, and records every request that reaches it. */
export class WatchedCard {
  readonly name = "card";
  readonly medium: Medium;
  readonly reads: { offset: number; bytes: number }[] = [];
  /** How many sectors were written with the bytes that they already held. */
  idleWrites = 0;
  private readonly originals = new Map<number, Uint8Array>();
  private readonly journals = new MemoryJournals();

  constructor(
    source: Medium | Uint8Array,
    readonly sectorSize = 512,
  ) {
    this.medium = asMedium(source);
  }

  static of(card: Card) {
    return new WatchedCard(card.medium, card.geometry.sectorBytes);
  }

  async audit(options: AuditOptions = {}) {
    return auditDevice(await this.open(false), options);
  }

  async repair(selection: Selection = EVERY_FAULT) {
    const session = await RepairSession.begin(this, this.journals);
    try {
      return { before: session.audit, ...(await session.commit(await session.plan(selection))) };
    } finally {
      await session.close();
    }
  }

  async undo() {
    await (await UndoSession.begin(this, this.journals)).commit();
  }

  /** Every sector that has ever been written to. */
  writtenSectors() {
    return [...this.originals.keys()].sort((a, b) => a - b);
  }

  /** The sectors that no longer hold what they held at first. */
  changedSectors() {
    return this.writtenSectors().filter(
      (sector) => !sameBytes(this.originals.get(sector), this.sectorAt(sector)),
    );
  }

  async open(write: boolean): Promise<BlockDevice> {
    const { medium, sectorSize } = this;
    const offsetOf = (sector: number, { length }: Uint8Array) => {
      const fits = sector >= 0 && sector * sectorSize + length <= medium.length;
      if (fits && Number.isInteger(sector) && length % sectorSize === 0) return sector * sectorSize;
      throw new RangeError(`${length} bytes at sector ${sector} do not fit the device`);
    };
    return {
      sectorSize,
      sectorCount: Math.floor(medium.length / sectorSize),
      read: async (sector, into) => {
        const offset = offsetOf(sector, into);
        this.reads.push({ offset, bytes: into.length });
        into.set(medium.read(offset, into.length));
      },
      write: async (sector, data) => {
        if (!write) throw new Error("A write through a read-only handle");
        const offset = offsetOf(sector, data);
        this.noteWrite(sector, data);
        medium.write(offset, data);
      },
      flush: async () => {},
      close: async () => {},
    };
  }

  private noteWrite(first: number, data: Uint8Array) {
    for (let at = 0; at < data.length; at += this.sectorSize) {
      const sector = first + at / this.sectorSize;
      const present = this.sectorAt(sector);
      if (sameBytes(present, data.subarray(at, at + this.sectorSize))) this.idleWrites++;
      if (!this.originals.has(sector)) this.originals.set(sector, present);
    }
  }

  private sectorAt(sector: number) {
    return this.medium.read(sector * this.sectorSize, this.sectorSize);
  }
}
