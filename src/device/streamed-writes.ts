import type { BlockDevice } from "./block-device.js";
import type { StreamedWrite } from "./phase.js";

/** Writes are indexed by the stretches of this many sectors that they touch. */
const PAGE_SECTORS = 512;

interface Numbered {
  readonly write: StreamedWrite;
  readonly order: number;
}

/** The streamed writes of an overlay, found by sector. */
export class StreamedWrites {
  private readonly pages = new Map<number, Numbered[]>();
  private count = 0;
  /** Small reads come in runs, so the last write that was loaded is kept. */
  private loaded: { readonly write: StreamedWrite; readonly after: Uint8Array } | null = null;

  constructor(private readonly base: BlockDevice) {}

  add(write: StreamedWrite): void {
    const numbered = { write, order: this.count++ };
    for (const page of pagesOf(write.sector, write.bytes / this.base.sectorSize)) {
      this.pages.set(page, [...(this.pages.get(page) ?? []), numbered]);
    }
  }

  /** Those that touch these sectors, oldest first. */
  within(sector: number, count: number): StreamedWrite[] {
    if (this.count === 0) return [];
    const near = new Set(pagesOf(sector, count).flatMap((page) => this.pages.get(page) ?? []));
    return [...near]
      .sort((a, b) => a.order - b.order)
      .map(({ write }) => write)
      .filter((write) => write.sector < sector + count && this.endOf(write) > sector);
  }

  /** Puts what they write over `into`, which holds the sectors from `sector` on. */
  async applyTo(sector: number, into: Uint8Array): Promise<void> {
    const { sectorSize } = this.base;
    for (const write of this.within(sector, into.length / sectorSize)) {
      if (this.loaded?.write !== write) {
        this.loaded = { write, after: (await write.load(this.base)).after };
      }
      const lead = (write.sector - sector) * sectorSize;
      into.set(
        this.loaded.after.subarray(Math.max(0, -lead), into.length - lead),
        Math.max(0, lead),
      );
    }
  }

  private endOf({ sector, bytes }: StreamedWrite): number {
    return sector + bytes / this.base.sectorSize;
  }
}

function pagesOf(sector: number, count: number): number[] {
  const first = Math.floor(sector / PAGE_SECTORS);
  const end = Math.ceil((sector + count) / PAGE_SECTORS);
  return Array.from({ length: end - first }, (_, index) => first + index);
}

/** A copy of sectors within the card, which is read only when its bytes are needed. */
export function streamedCopy(from: number, to: number, bytes: number): StreamedWrite {
  return {
    sector: to,
    bytes,
    async load(card) {
      const before = new Uint8Array(bytes);
      const after = new Uint8Array(bytes);
      await card.read(to, before);
      await card.read(from, after);
      return { before, after };
    },
  };
}
