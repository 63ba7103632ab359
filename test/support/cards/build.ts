import { crc32 } from "node:zlib";
import { Allocator } from "./allocator.js";
import { Card } from "./card.js";
import { makeContent } from "./content.js";
import { ExfatFormat } from "./exfat-format.js";
import { FatFormat } from "./fat-format.js";
import { BOOT_SIGNATURE, MBR, putAll, SIGNATURE, SLOT } from "./fields.js";
import type { Format, TreeNode } from "./format.js";
import { FileMedium, type Medium, MemoryMedium } from "./medium.js";
import { realContent } from "./real-content.js";
import { type CardSpec, type FileSpec, withDefaults } from "./spec.js";
import { isOneRun, sequence } from "./volume.js";

const PARTITION_SECTOR = 128;
const PARTITION_TYPE = { fat12: 0x01, fat16: 0x06, fat32: 0x0c, exfat: 0x07 } as const;

function inMemory(length: number): Medium {
  return new MemoryMedium(new Uint8Array(length));
}

/** Builds a card in a sparse file, which is closed once `damage` has run. */
export function buildCardFile(path: string, spec: CardSpec, damage?: (card: Card) => void): Card {
  let file: FileMedium | undefined;
  const card = buildCard(spec, (length) => {
    file = new FileMedium(path, length);
    return file;
  });
  damage?.(card);
  file?.close();
  return card;
}

/** Builds a healthy card, in memory unless `open` gives another medium of the length asked. */
export function buildCard(given: CardSpec, open: (length: number) => Medium = inMemory): Card {
  const spec = withDefaults(given);
  const offset = spec.table === "mbr" ? PARTITION_SECTOR * spec.sectorBytes : 0;
  const format = new (spec.type === "exfat" ? ExfatFormat : FatFormat)(spec, offset);
  const length = offset + format.geometry.volumeBytes + spec.spareClusters * spec.clusterBytes;
  const card = new Card(open(length), format.geometry, spec.seed);
  const allocator = new Allocator(card);
  const nodes = plantTree(spec.files);

  format.reserve(card, allocator);
  const unreleased: TreeNode[] = [];
  const releaseDeleted = (): void => {
    for (const node of unreleased.splice(0)) allocator.release(node.clusters);
  };
  for (const node of nodes) {
    if (node.spec.placement === "over-deleted") releaseDeleted();
    node.size = node.spec.folder ? folderSize(card, format, node, spec.spareSlots) : fileSize(node);
    node.clusters = allocator.take(card.clustersFor(node.size), node.spec.placement);
    const mayBeUnchained = card.isExfat && node.parent && node.size > 0 && !node.spec.chained;
    node.chained = !(mayBeUnchained && isOneRun(node.clusters));
    if (node.chained) allocator.chain(node.clusters);
    if (node.deleted) unreleased.push(node);
  }
  releaseDeleted();
  writeNode(card, format, nodes[0], [], spec.decodes);
  allocator.writeTables();
  format.finish(card, allocator, nodes[0]);
  if (offset > 0) writePartitionTable(card);
  return card;
}

/** Every node in the order that it is first named, the root first. */
function plantTree(files: readonly FileSpec[]): TreeNode[] {
  const nodes = new Map<string, TreeNode>();
  const plant = (spec: FileSpec): TreeNode => {
    const known = nodes.get(spec.path);
    if (known) return known;
    const slash = spec.path.lastIndexOf("/");
    const parent = slash < 0 ? null : plant({ path: spec.path.slice(0, slash), folder: true });
    const node: TreeNode = {
      spec,
      parent,
      name: spec.path.slice(slash + 1),
      deleted: Boolean(spec.deleted || parent?.deleted),
      position: (parent?.children.length ?? 0) + 1,
      children: [],
      clusters: [],
      chained: true,
      size: 0,
    };
    parent?.children.push(node);
    nodes.set(spec.path, node);
    return node;
  };
  const root = files.find(({ path }) => path === "") ?? { path: "", folder: true };
  for (const spec of [root, ...files]) plant(spec);
  return [...nodes.values()];
}

function fileSize({ spec }: TreeNode): number {
  return spec.content instanceof Uint8Array ? spec.content.length : (spec.size ?? 0);
}

function folderSize(card: Card, format: Format, folder: TreeNode, spareSlots: number): number {
  const { rootEntries, clusterBytes } = card.geometry;
  const entries = [format.preamble(folder), ...folder.children.map((node) => format.entry(node))];
  const bytes = entries.reduce((sum, entry) => sum + entry.length, 0);
  if (folder.parent || rootEntries === 0) {
    return Math.max(1, card.clustersFor(bytes + spareSlots * SLOT)) * clusterBytes;
  }
  if (bytes > rootEntries * SLOT) throw new Error("The root folder is full.");
  return 0;
}

function writeNode(
  card: Card,
  format: Format,
  node: TreeNode,
  slots: number[],
  decodes: boolean,
): void {
  const { spec, clusters, chained, size, deleted } = node;
  const noise = contentOf(card, node);
  const real = decodes ? realContentOf(node, noise) : null;
  const bytes = real ?? noise;
  const isFolder = Boolean(spec.folder);
  card.writeClusters(clusters, bytes);
  card.entries.push({
    path: spec.path,
    isFolder,
    deleted,
    size,
    clusters,
    chained,
    slots,
    bytes,
    ...(real && { decodes, slotBytes: Buffer.from(card.readSlots(slots)) }),
    touched: false,
    fate: "in-place",
  });
  if (!isFolder) return;

  let nextSlot = 0;
  const append = (entry: Buffer): number[] => {
    const offsets = sequence(0, entry.length / SLOT).map(() =>
      card.slotOffset(clusters, nextSlot++),
    );
    card.writeSlots(offsets, entry);
    return offsets;
  };
  append(format.preamble(node));
  for (const child of node.children)
    writeNode(card, format, child, append(format.entry(child)), decodes);
}

function contentOf(card: Card, { spec, size }: TreeNode): Uint8Array {
  const { content = "noise" } = spec;
  if (spec.folder || content === "unwritten") return new Uint8Array(0);
  return content instanceof Uint8Array ? content : makeContent(content, size, card.random);
}

/** The noise seeds it, so a card has the same layout and the same victims either way. */
function realContentOf({ spec: { content }, size }: TreeNode, noise: Uint8Array): Buffer | null {
  if (typeof content !== "string" || content === "unwritten") return null;
  return realContent(content, size, crc32(noise) >>> 8);
}

function writePartitionTable(card: Card): void {
  const { type, sectorBytes, offset } = card.geometry;
  const table = putAll(Buffer.alloc(sectorBytes), MBR, {
    type: PARTITION_TYPE[type],
    start: PARTITION_SECTOR,
    sectors: (card.medium.length - offset) / sectorBytes,
  });
  card.medium.write(0, table);
  card.put(0, SIGNATURE, BOOT_SIGNATURE);
}
