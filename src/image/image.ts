import { CardError, isCardError } from "../base/card-error.js";
import { bytesIn, type Extent } from "../base/extents.js";
import { formatBytes } from "../base/wording.js";
import type { BlockDevice } from "../device/block-device.js";
import type { Pass } from "../device/read-passes.js";
import { type MapBlock, type SectorMap, UNREAD } from "../device/sector-map.js";
import { cutAtEnds, wholeBlocks } from "./blocks.js";
import { type CardLayout, copyStructures } from "./card-layout.js";
import { Copier, RETURN_PASSES } from "./copier.js";
import type { ImageStore } from "./image-store.js";
import { requireSameCard } from "./same-card.js";

export type ImageStage = "structures" | "files" | "free-space" | "bad-areas" | "retries";

export interface ImageProgress {
  readonly stage: ImageStage;
  readonly totalBytes: number;
  readonly readBytes: number;
  /** In sectors that failed when read one at a time. */
  readonly badBytes: number;
  readonly failedReads: number;
  /** The map as it stands. It changes as the copy goes on. */
  readonly blocks: readonly MapBlock[];
}

export interface CopyOptions {
  /** How many more times each bad sector is tried. */
  readonly retries?: number;
  readonly signal?: AbortSignal;
  /** Is called before every read of the card. */
  onProgress?(progress: ImageProgress): void;
}

/** What is known before the first read. */
export interface CopyStart {
  /** The map of an earlier run. */
  readonly earlier: SectorMap | null;
  /** If the card is itself an image, its holes. They stay holes in the copy. */
  readonly holes: readonly Extent[];
}

export interface CopyResult {
  readonly map: SectorMap;
  readonly failedReads: number;
  /** Null if the copy stopped before it had read the tables and folders. */
  readonly layout: CardLayout | null;
  /** Where the image held other data, which was not written over. */
  readonly keptBytes: number;
  readonly stoppedBy: CardError | null;
}

/**
 * Copies a card as ddrescue does, but the tables and folders first, then the files, then the free
 * space. It throws if it cannot begin. A later failure is in the result, and the map is saved.
 */
export async function copyCard(
  card: BlockDevice,
  store: ImageStore,
  { earlier, holes }: CopyStart,
  { retries = 0, signal, onProgress }: CopyOptions = {},
): Promise<CopyResult> {
  if (earlier) await requireSameCard(card, store, earlier, signal);
  let stage: ImageStage = "structures";
  const beforeRead = (): void =>
    onProgress?.({
      stage,
      totalBytes: map.bytes,
      readBytes: map.total(["read"]),
      badBytes: map.total(["bad"]),
      failedReads: history.failedReads,
      blocks: map.blocks,
    });
  const copier = new Copier(card, store, { resumed: earlier !== null, holes, signal, beforeRead });
  const { history } = copier;
  const { map } = history;
  for (const block of earlier?.blocks ?? []) map.mark(block, block.state);

  const run = async (
    next: ImageStage,
    passes: readonly Pass[],
    extents: readonly Extent[],
  ): Promise<void> => {
    stage = next;
    for (const pass of passes) await copier.copy(pass, extents);
  };
  const whole = [{ offset: 0, bytes: map.bytes }];
  let layout: CardLayout | null = null;
  let stoppedBy: CardError | null = null;
  try {
    layout = await copyStructures(copier, store, signal);
    await requireRoom(store, bytesIn(layout.inUse.flatMap((used) => map.find(UNREAD, used))));
    const inUse = wholeBlocks(layout.inUse);
    const byFile = cutAtEnds(
      inUse,
      layout.files.flatMap(({ extents }) => extents),
    );
    await run("files", ["copy"], byFile);
    await run("files", RETURN_PASSES, inUse);
    await run("free-space", ["copy", ...RETURN_PASSES], whole);
    await run("bad-areas", ["probe", "scrape"], inUse);
    await run("bad-areas", ["probe", "scrape"], whole);
    for (let retry = 0; retry < retries && map.total(["bad"]) > 0; retry++) {
      await run("retries", ["retry"], whole);
    }
  } catch (error) {
    if (!isCardError(error)) throw error;
    stoppedBy = error;
  } finally {
    await copier.save().catch((error: unknown) => {
      if (!isCardError(error)) throw error;
      stoppedBy ??= error;
    });
  }
  const { failedReads } = history;
  return { map, failedReads, layout, keptBytes: bytesIn(copier.kept), stoppedBy };
}

/** Blank free space takes no room in the image, so only the files are sure to need it. */
async function requireRoom(store: ImageStore, needed: number): Promise<void> {
  const room = await store.room();
  if (room === null || needed <= room) return;
  throw new CardError(
    "no-room",
    `There is not enough room for the image: the card's files need ${formatBytes(needed)}, and ` +
      `${formatBytes(room)} is free. Make room and run the command again, or choose another disk.`,
  );
}
