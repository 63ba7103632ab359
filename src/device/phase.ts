import type { BlockDevice } from "./block-device.js";

export interface OldAndNew {
  readonly before: Uint8Array;
  readonly after: Uint8Array;
}

/** A change to consecutive sectors, whose bytes are in memory. */
export interface HeldWrite extends OldAndNew {
  readonly sector: number;
}

/** Part of a change too large for memory. Its bytes stay on the card, or in a journal. */
export interface StreamedWrite {
  readonly sector: number;
  readonly bytes: number;
  /** A planned copy reads `card`, which must not have been written to since the plan. */
  load(card: BlockDevice): Promise<OldAndNew>;
}

export type SectorWrite = HeldWrite | StreamedWrite;

/** Writes that may reach the card in any order, but only after those of all earlier phases. */
export interface Phase {
  readonly purpose: string;
  /** In order of sector, and never overlapping. */
  readonly writes: readonly SectorWrite[];
}

export function isStreamed(write: SectorWrite): write is StreamedWrite {
  return "load" in write;
}

export function lengthOf(write: SectorWrite): number {
  return isStreamed(write) ? write.bytes : write.after.length;
}

export async function bytesOf(write: SectorWrite, card: BlockDevice): Promise<OldAndNew> {
  return isStreamed(write) ? write.load(card) : write;
}

/** The write that takes this one back. */
export function reversed(write: SectorWrite): SectorWrite {
  const swap = ({ before, after }: OldAndNew): OldAndNew => ({ before: after, after: before });
  if (!isStreamed(write)) return { sector: write.sector, ...swap(write) };
  return { ...write, load: async (card) => swap(await write.load(card)) };
}

/** A sector that is written in two phases counts twice. */
export function bytesWrittenBy(phases: readonly Phase[]): number {
  let bytes = 0;
  for (const { writes } of phases) for (const write of writes) bytes += lengthOf(write);
  return bytes;
}
