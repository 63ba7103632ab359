import { KIB } from "../../src/base/bytes.js";
import { isCardError } from "../../src/base/card-error.js";
import type { BlockDevice } from "../../src/device/block-device.js";
import type { Cleanup } from "../cleanups.js";
import { noCardError, transferError } from "../target-errors.js";
import {
  requireOpenForWriting,
  requireSectorSize,
  requireWholeSectors,
} from "../transfer-checks.js";
import { decodeModes, LONG_MODE_SENSE, type Modes, SHORT_MODE_SENSE } from "./mode-sense.js";
import {
  CAPACITY_10,
  CAPACITY_16,
  type CapacityLayout,
  INQUIRY,
  isDisk,
  LAST_SECTOR_10,
  READ_CAPACITY_10,
  READ_CAPACITY_16,
  SYNCHRONIZE_CACHE,
  TEST_UNIT_READY,
  transferBlock,
} from "./scsi-commands.js";
import type { Request, Slot } from "./slot.js";
import type { Dialect } from "./storage-interface.js";

/** 64 sectors: more makes some readers fail, or worse. */
const TRANSFER_BYTES = 32 * KIB;
/** Some readers fail a transfer of several sectors that touches these last ones. */
const LONE_SECTORS = 8;
/** What a sector size of 0 stands for. */
const USUAL_SECTOR_SIZE = 512;

/** Their devices give the sector count for the last sector, and may crash if that is read. */
const MISCOUNTING_VENDORS = { nikon: 0x04b0, pentax: 0x0a17, nokia: 0x0421, motorola: 0x22b8 };

export interface Capacity {
  readonly sectorSize: number;
  readonly sectorCount: number;
}

/** Waits for the card in a slot to start, and measures it. Throws `no-card` for an empty slot. */
export async function startCard(slot: Slot, vendorId: number): Promise<Capacity> {
  const what = "start the card";
  if (!isDisk(await slot.run({ ...INQUIRY, what }))) throw noCardError(slot.name);
  await slot.runIfSupported({ ...TEST_UNIT_READY, what });
  const { sectorSize, sectorCount } = await readCapacity(slot);
  requireSectorSize(slot.name, sectorSize);
  slot.beginUse();

  // Cards have an even number of sectors, so an odd count is probably one too many.
  const isOneOver =
    sectorCount % 2 === 1 &&
    (Object.values(MISCOUNTING_VENDORS).includes(vendorId) ||
      !(await ifItWorks(slot, readRequest(sectorCount - 1, 1, sectorSize))));
  return { sectorSize, sectorCount: isOneOver ? sectorCount - 1 : sectorCount };
}

/** Undefined for a reader that will not say. If its card is locked, a write then finds out. */
export async function readModes(slot: Slot, dialect: Dialect): Promise<Modes | undefined> {
  const form = dialect.hasShortModeSense ? SHORT_MODE_SENSE : LONG_MODE_SENSE;
  const reply = await ifItWorks(slot, { ...form.command, what: "read the lock switch" });
  return reply && decodeModes(form, reply);
}

async function readCapacity(slot: Slot): Promise<Capacity> {
  const what = "read the size";
  let layout: CapacityLayout = CAPACITY_10;
  let reply: Uint8Array | undefined = await slot.run({ ...READ_CAPACITY_10, what, exact: true });
  if (layout.lastSector.get(reply) === LAST_SECTOR_10) {
    // Either a card of 2 TiB or more, or some readers' way to show an empty slot.
    layout = CAPACITY_16;
    reply = await ifItWorks(slot, { ...READ_CAPACITY_16, what });
  }
  const lastSector = reply ? layout.lastSector.get(reply) : 0;
  if (!reply || lastSector === 0) throw noCardError(slot.name);
  if (!Number.isSafeInteger(lastSector + 1)) {
    throw transferError(slot.name, what, "the reader's answer makes no sense");
  }
  const sectorSize = layout.sectorSize.get(reply) || USUAL_SECTOR_SIZE;
  return { sectorSize, sectorCount: lastSector + 1 };
}

async function ifItWorks(slot: Slot, request: Request): Promise<Uint8Array | undefined> {
  try {
    return await slot.run(request);
  } catch (error) {
    if (isCardError(error, "unreadable")) return undefined;
    throw error;
  }
}

function readRequest(sector: number, count: number, sectorSize: number): Request {
  const block = transferBlock("read", sector, count);
  return { block, receive: count * sectorSize, what: `read sector ${sector}`, exact: true };
}

export class UsbCard implements BlockDevice {
  readonly sectorSize: number;
  readonly sectorCount: number;

  constructor(
    private readonly slot: Slot,
    capacity: Capacity,
    private readonly access: { readonly writable: boolean; readonly needsFlush: boolean },
    readonly close: Cleanup,
  ) {
    this.sectorSize = capacity.sectorSize;
    this.sectorCount = capacity.sectorCount;
  }

  async read(sector: number, into: Uint8Array): Promise<void> {
    for (const [first, count, part] of this.transfers(sector, into)) {
      part.set(await this.slot.run(readRequest(first, count, this.sectorSize)));
    }
  }

  async write(sector: number, data: Uint8Array): Promise<void> {
    requireOpenForWriting(this.slot.name, this.access.writable);
    for (const [first, count, send] of this.transfers(sector, data)) {
      const block = transferBlock("write", first, count);
      await this.slot.run({
        block,
        send,
        what: `write sector ${first}`,
        exact: true,
        writes: true,
      });
    }
  }

  /** As in Linux, only a reader that declares a cache gets the command: others may hang on it. */
  async flush(): Promise<void> {
    if (!this.access.needsFlush) return;
    await this.slot.runIfSupported({
      ...SYNCHRONIZE_CACHE,
      what: "finish the writing",
      writes: true,
    });
  }

  private *transfers(
    sector: number,
    bytes: Uint8Array,
  ): Generator<[first: number, count: number, part: Uint8Array]> {
    requireWholeSectors(this, sector, bytes);
    const { sectorSize } = this;
    const end = sector + bytes.length / sectorSize;
    const firstLoneSector = this.sectorCount - LONE_SECTORS;
    for (let first = sector; first < end; ) {
      const most = Math.min(TRANSFER_BYTES / sectorSize, end - first, firstLoneSector - first);
      const count = Math.max(1, most);
      const offset = (first - sector) * sectorSize;
      yield [first, count, bytes.subarray(offset, offset + count * sectorSize)];
      first += count;
    }
  }
}
