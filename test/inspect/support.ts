import { auditDevice } from "../../src/audit/audit.js";
import { inspect, type Questions } from "../../src/inspect/inspection.js";
import { FSINFO, FSINFO_SECTOR } from "../support/cards/fields.js";
import { buildCard, type Card, type CardSpec, type Medium } from "../support/cards/index.js";
import { MemoryDevice } from "../support/memory-device.js";

export const MIB = 2 ** 20;

class SparseMedium implements Medium {
  readonly device: MemoryDevice;

  constructor(readonly length: number) {
    this.device = new MemoryDevice(length);
  }

  read(offset: number, length: number) {
    return Buffer.from(this.device.peek(offset, length));
  }

  write(offset: number, bytes: Uint8Array) {
    this.device.poke(offset, bytes);
  }
}

/** A card of any size, of which only what is written takes memory. */
export function sparseCard(spec: CardSpec) {
  return buildCard(spec, (length) => new SparseMedium(length));
}

export function deviceOf(card: Card) {
  if (card.medium instanceof SparseMedium) return card.medium.device;
  return MemoryDevice.fromBytes(card.image, card.geometry.sectorBytes);
}

/** What `inspect` says of a card's one volume. */
export async function inspectCard(card: Card, questions: Questions = {}) {
  return (await inspect(await auditDevice(deviceOf(card)), questions)).volumes[0];
}

export function setHint(card: Card, hint: number) {
  card.put(card.sectorOffset(FSINFO_SECTOR), FSINFO.next, hint);
}

export function clustersOf(runs: readonly { start: number; count: number }[]) {
  return runs.flatMap(({ start, count }) => Array.from({ length: count }, (_, at) => start + at));
}
