import { EVERY_FAULT } from "../../src/findings/finding.js";
import { RepairSession } from "../../src/repair/session.js";
import { UndoSession } from "../../src/repair/undo.js";
import { putName, sealSet } from "../support/cards/exfat-entries.js";
import { shortEntry } from "../support/cards/fat-entries.js";
import { ALLOCATION, ENTRY_TYPE, putAll, SET, SLOT } from "../support/cards/fields.js";
import { cameraCard, damageNamed, mountCard } from "../support/cards/index.js";
import { type Faults, FaultyDevice } from "../support/faulty-device.js";
import { MemoryDevice } from "../support/memory-device.js";
import { MemoryJournals } from "../support/memory-journal.js";

/** A camera card with the named kinds of damage. */
export function cardWith(type, names: string[], options = {}) {
  const card = cameraCard(type, options);
  for (const name of names) damageNamed(name, type).apply(card);
  return card;
}

/** The bytes of a device, as the independent reader takes them. */
export function asMedium(device: MemoryDevice) {
  return {
    length: device.bytes,
    read: (offset, length) => Buffer.from(device.peek(offset, length).buffer),
    write: (offset, bytes) => device.poke(offset, bytes),
  };
}

/** Adds a file of one cluster to the empty folder MISC, as a camera would. */
export function takePhoto(device: MemoryDevice) {
  const card = mountCard(asMedium(device));
  const [cluster] = card.freeClusters();
  const bytes = Buffer.from("a newer photo");
  const size = bytes.length;
  card.writeClusters([cluster], bytes);
  card.linkChain([cluster]);
  card.mark([cluster], true);

  const { clusters } = card.entries.find(({ path }) => path === "/MISC");
  if (card.isExfat) {
    const set = Buffer.alloc(3 * SLOT);
    set[0] = ENTRY_TYPE.file;
    set[SLOT] = ENTRY_TYPE.stream;
    putAll(set, SET, {
      secondaries: 2,
      flags: ALLOCATION.possible,
      cluster,
      size,
      validSize: size,
    });
    putName(set, "NEW.JPG");
    card.medium.write(card.slotOffset(clusters, 0), sealSet(set));
  } else {
    card.medium.write(card.slotOffset(clusters, 2), shortEntry("NEW     JPG", 0, cluster, size));
  }
  return { path: "/MISC/NEW.JPG", bytes };
}

/** A card in a reader, and a computer's journals. Only flushed writes reach `medium`. */
export class SimulatedCard {
  name = "/dev/card";
  faults: Faults = {};
  /** Whether each open was for writing. */
  readonly opens: boolean[] = [];
  /** Comes between the product and the card. */
  wrap = (device) => device;

  constructor(
    public medium: MemoryDevice,
    readonly journals = new MemoryJournals(),
  ) {}

  static of(card, journals?: MemoryJournals) {
    return new SimulatedCard(
      MemoryDevice.fromBytes(card.image, card.geometry.sectorBytes),
      journals,
    );
  }

  async open(write: boolean) {
    this.opens.push(write);
    return this.wrap(new FaultyDevice(this.medium, this.faults));
  }

  async repair(selection = EVERY_FAULT, options = {}) {
    const session = await RepairSession.begin(this, this.journals);
    try {
      const result = await session.commit(await session.plan(selection), options);
      return { ...result, unfinished: session.unfinished, audit: session.audit, io: session.io };
    } finally {
      await session.close();
    }
  }

  async undo(options = {}) {
    const session = await UndoSession.begin(this, this.journals);
    await session.commit(options);
    return session;
  }

  /** Runs a repair or an undo, and pulls the card after some writes. */
  async pulledAfter(writes: number, work: "repair" | "undo") {
    this.faults = { cutAfterWrites: writes };
    const error = await this[work]().then(
      () => new Error(`The ${work} ended before write ${writes}.`),
      (thrown) => thrown,
    );
    this.faults = {};
    if (error.code !== "device-gone") throw error;
    return error;
  }
}
