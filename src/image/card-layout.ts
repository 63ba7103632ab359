import { auditDevice } from "../audit/audit.js";
import { MIB } from "../base/bytes.js";
import { type Extent, joinExtents, shiftExtents } from "../base/extents.js";
import { type BlockDevice, deviceBytes } from "../device/block-device.js";
import { UNREAD } from "../device/sector-map.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import { listLiveTree, pathOf } from "../fs/common/live-tree.js";
import { extentsOfRuns } from "../fs/common/run-extents.js";
import { wholeBlocks } from "./blocks.js";
import type { Copier } from "./copier.js";
import { RETURN_PASSES } from "./copier.js";
import type { ImageStore } from "./image-store.js";

/** Where things are on a card, as far as its tables and folders could be read. */
export interface CardLayout {
  /** The partition table, and each volume's boot sector, FATs and root folder. */
  readonly identifyingSectors: readonly Extent[];
  readonly inUse: readonly Extent[];
  /** Each file and folder. */
  readonly files: readonly { readonly path: string; readonly extents: readonly Extent[] }[];
}

const FOLDER_BYTES = 64 * MIB;
/** Two FATs of the smallest clusters take 1/64 of a card, and an audit may read them twice. */
const TABLES_IN_CARD = 32;
/** After this many failed reads, what is left of the tables and folders waits for its turn. */
const MAX_LEARNING_FAILURES = 256;

/** An audit that wants more than this is searching a ruined card, which a plain copy does better. */
function learningBytes(card: BlockDevice): number {
  return FOLDER_BYTES + deviceBytes(card) / TABLES_IN_CARD;
}

/**
 * Audits the image, and copies each block that the audit asks for just before it is given. So the
 * tables and folders are copied first, and learning where they lead costs the card no extra read.
 */
export async function copyStructures(
  copier: Copier,
  store: ImageStore,
  signal?: AbortSignal,
): Promise<CardLayout> {
  const { history, card } = copier;
  const readBytes = (): number => history.map.total(["read"]);
  const byteLimit = readBytes() + learningBytes(card);
  const failureLimit = history.failedReads + MAX_LEARNING_FAILURES;
  const mayGoOn = (): boolean => readBytes() < byteLimit && history.failedReads < failureLimit;

  let fetched: Promise<void> = Promise.resolve();
  const fetch = async (extent: Extent): Promise<void> => {
    for (const pass of ["copy", ...RETURN_PASSES] as const) {
      if (history.map.find(UNREAD, extent).length === 0 || !mayGoOn()) return;
      await copier.copy(pass, wholeBlocks([extent]), mayGoOn);
    }
  };
  const layout = await readLayout(card, signal, async (offset, into) => {
    // The audit's reads overlap, and two of them may want the same block.
    fetched = fetched.then(() => fetch({ offset, bytes: into.length }));
    await fetched;
    await store.read(offset, into);
  });
  await fetched;
  return layout;
}

/** Audits whatever `read` gives. Nothing that is wrong with it may stand in the way of a copy. */
export async function readLayout(
  card: BlockDevice,
  signal: AbortSignal | undefined,
  read: ImageStore["read"],
): Promise<CardLayout> {
  const { sectorSize, sectorCount } = card;
  let bytesLeft = learningBytes(card);
  const view: BlockDevice = {
    sectorSize,
    sectorCount,
    async read(sector, into) {
      bytesLeft -= into.length;
      if (bytesLeft < 0) throw new Error("The audit has read too much");
      await read(sector * sectorSize, into);
    },
    write: () => Promise.reject(new Error("An audit tried to write to the image")),
    flush: async () => {},
    close: async () => {},
  };
  const layoutOf = (volumes: readonly CheckedVolume[]): CardLayout => ({
    identifyingSectors: [
      { offset: 0, bytes: sectorSize },
      ...volumes.flatMap(identifyingSectorsOf),
    ],
    inUse: joinExtents(volumes.flatMap(inUseOf)),
    files: volumes.flatMap(filesOf),
  });
  try {
    return layoutOf((await auditDevice(view, { signal, skipContent: true })).volumes);
  } catch {
    return layoutOf([]);
  }
}

function identifyingSectorsOf({ region, heap, volumeLayout, contents }: CheckedVolume): Extent[] {
  const root = extentsOfRuns(heap, contents?.root.runs ?? [], heap.clusterBytes);
  return shiftExtents([...volumeLayout.areas, ...root], region.offset);
}

function inUseOf({ region, heap, contents }: CheckedVolume): Extent[] {
  const runs = [...(contents?.inUse.runs(0, heap.end) ?? [])];
  const extents = [{ offset: 0, bytes: heap.offset }, ...extentsOfRuns(heap, runs, Infinity)];
  return shiftExtents(extents, region.offset);
}

function filesOf({ region, heap, contents }: CheckedVolume): CardLayout["files"] {
  return (contents ? listLiveTree(contents) : []).map((item) => {
    const { runs, size, isFolder } = item.file;
    const extents = extentsOfRuns(heap, runs, isFolder ? Infinity : size);
    return { path: pathOf(item) || "/", extents: shiftExtents(extents, region.offset) };
  });
}
