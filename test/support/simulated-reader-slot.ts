// The SCSI half of the simulated reader. It shares no code with the driver, and runs in a browser.

export const OP = {
  testUnitReady: 0x00,
  requestSense: 0x03,
  inquiry: 0x12,
  modeSense: 0x1a,
  startUnit: 0x1b,
  readCapacity: 0x25,
  read: 0x28,
  write: 0x2a,
  synchronizeCache: 0x35,
  modeSense10: 0x5a,
  read16: 0x88,
  write16: 0x8a,
  readCapacity16: 0x9e,
};

/** Key, code and qualifier. */
export const SENSE = {
  none: [0, 0, 0],
  recovered: [1, 0x18, 0],
  becomingReady: [2, 0x04, 1],
  needsStart: [2, 0x04, 2],
  noMedium: [2, 0x3a, 0],
  readError: [3, 0x11, 0],
  writeError: [3, 0x0c, 0],
  badCommand: [5, 0x20, 0],
  outOfRange: [5, 0x21, 0],
  mediumChanged: [6, 0x28, 0],
  reset: [6, 0x29, 0],
  noMediumAttention: [6, 0x3a, 0],
  writeProtected: [7, 0x27, 0],
};

export interface SlotQuirks {
  /** A BlockDevice. Without one, the slot is empty. */
  card?;
  locked?: boolean;
  /** How an empty slot shows: a sense, or "ready" with a last block of 0xFFFFFFFF. */
  whenEmpty?: number[] | "ready";
  /** Given one by one, in place of answers, before anything works. */
  attentions?: number[][];
  /** Opcodes refused as unknown. */
  lacks?: number[];
  peripheralType?: number;
  reportsCountAsLastBlock?: boolean;
  reportsZeroBlockSize?: boolean;
  failsLongTransferAtEnd?: boolean;
  descriptorSense?: boolean;
  badSectors?: number[];
  /** Declares no write cache, and crashes if it is told to empty one. */
  writeThrough?: boolean;
  /** Does nothing until it gets START UNIT. */
  stopped?: boolean;
}

/** Thrown for what would crash a cheap reader. The test then fails, whatever the driver does. */
export class Misuse extends Error {}

const MAX_TRANSFER_BYTES = 64 * 512;

export class SimulatedSlot {
  /** Written but not yet synchronized. */
  unflushed = 0;
  sectorsWritten = 0;
  readPastEnd = false;
  private sense = SENSE.none;
  private attentions: number[][];

  constructor(public quirks: SlotQuirks) {
    this.attentions = [...(quirks.attentions ?? [])];
  }

  /** Swaps the card, or takes it out. */
  changeCard(card?) {
    this.quirks = { ...this.quirks, card };
    if (card) this.attend(SENSE.mediumChanged);
  }

  attend(sense: number[]) {
    this.attentions.push(sense);
  }

  fail(sense: number[]) {
    this.sense = sense;
    return undefined;
  }

  /** The reply's data, or undefined for CHECK CONDITION. */
  async execute(block: Uint8Array, sent: Uint8Array): Promise<Uint8Array | undefined> {
    const [opcode] = block;
    const { card, lacks = [], whenEmpty = SENSE.noMedium } = this.quirks;
    if (!Object.values(OP).includes(opcode)) throw new Misuse(`opcode ${opcode}`);
    if (opcode === OP.requestSense) return this.takeSense();
    if (opcode === OP.inquiry) return this.inquiry(block);
    if (this.attentions.length > 0) return this.fail(this.attentions.shift());
    if (lacks.includes(opcode)) return this.fail(SENSE.badCommand);
    if (!card && whenEmpty !== "ready") return this.fail(whenEmpty);
    if (opcode === OP.startUnit) {
      this.quirks = { ...this.quirks, stopped: block[4] !== 1 };
      return new Uint8Array(0);
    }
    if (this.quirks.stopped) return this.fail(SENSE.needsStart);
    if (opcode === OP.testUnitReady) return new Uint8Array(0);
    if (opcode === OP.readCapacity) return this.capacity(8);
    if (!card) return this.fail(SENSE.badCommand);
    if (opcode === OP.readCapacity16) return this.capacity(32);
    if (opcode === OP.modeSense || opcode === OP.modeSense10) return this.modeSense(block);
    if (opcode !== OP.synchronizeCache) return this.transfer(block, sent);
    if (this.quirks.writeThrough) throw new Misuse("SYNCHRONIZE CACHE with no cache");
    this.unflushed = 0;
    return new Uint8Array(0);
  }

  private takeSense() {
    const [key, code, qualifier] = this.sense;
    this.sense = SENSE.none;
    if (this.quirks.descriptorSense) return Uint8Array.of(0x72, key, code, qualifier, 0, 0, 0, 0);
    return Uint8Array.of(0x70, 0, key, 0, 0, 0, 0, 10, 0, 0, 0, 0, code, qualifier, 0, 0, 0, 0);
  }

  private inquiry(block: Uint8Array) {
    if (block[1] !== 0 || block[4] !== 36) {
      throw new Misuse("INQUIRY other than the plain 36 bytes");
    }
    const reply = new Uint8Array(36);
    reply.set([this.quirks.peripheralType ?? 0, 0x80, 2, 2, 31]);
    return reply;
  }

  private modeSense(block: Uint8Array) {
    const isLong = block[0] === OP.modeSense10;
    if (block[2] !== 0x3f || block[isLong ? 8 : 4] !== 192) {
      throw new Misuse("MODE SENSE of another kind");
    }
    const blockDescriptor = [0, 0, 8, 4, 4, 0, 2, 0];
    const recoveryPage = [0x01, 2, 0x04, 0];
    const cachingPage = this.quirks.writeThrough ? [] : [0x88, 2, 0x04, 0];
    const body = [...blockDescriptor, ...recoveryPage, ...cachingPage];
    const flags = this.quirks.locked ? 0x80 : 0;
    const header = isLong
      ? [0, body.length + 6, 0, flags, 0, 0, 0, 8]
      : [body.length + 3, 0, flags, 8];
    return Uint8Array.from([...header, ...body]);
  }

  private capacity(length: number) {
    const { card, reportsCountAsLastBlock, reportsZeroBlockSize } = this.quirks;
    const last = card ? card.sectorCount - (reportsCountAsLastBlock ? 0 : 1) : 0xffffffff;
    const view = new DataView(new ArrayBuffer(length));
    if (length === 8) view.setUint32(0, Math.min(last, 0xffffffff));
    else view.setBigUint64(0, BigInt(last));
    view.setUint32(length === 8 ? 4 : 8, reportsZeroBlockSize ? 0 : (card?.sectorSize ?? 512));
    return new Uint8Array(view.buffer);
  }

  private async transfer(block: Uint8Array, sent: Uint8Array) {
    const { card, locked, failsLongTransferAtEnd, badSectors = [] } = this.quirks;
    const view = new DataView(block.buffer, block.byteOffset);
    const isLong = block.length === 16;
    const first = isLong ? Number(view.getBigUint64(2)) : view.getUint32(2);
    const count = isLong ? view.getUint32(10) : view.getUint16(7);
    const end = first + count;
    const isWrite = block[0] === OP.write || block[0] === OP.write16;

    if (count * card.sectorSize > MAX_TRANSFER_BYTES) throw new Misuse(`${count} sectors at once`);
    this.readPastEnd ||= end > card.sectorCount;
    if (end > card.sectorCount) return this.fail(SENSE.outOfRange);
    if (isWrite && locked) return this.fail(SENSE.writeProtected);
    const isBad = badSectors.some((sector) => sector >= first && sector < end);
    if (isBad || (failsLongTransferAtEnd && count > 1 && end === card.sectorCount)) {
      return this.fail(isWrite ? SENSE.writeError : SENSE.readError);
    }
    if (!isWrite) {
      const data = new Uint8Array(count * card.sectorSize);
      await card.read(first, data);
      return data;
    }
    if (sent.length !== count * card.sectorSize) throw new Misuse("a write of the wrong length");
    await card.write(first, sent);
    this.sectorsWritten += count;
    this.unflushed += count;
    return new Uint8Array(0);
  }
}
