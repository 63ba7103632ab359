import type { Allocator } from "./allocator.js";
import type { Card } from "./card.js";
import type { CardSpec, FileSpec } from "./spec.js";
import type { Geometry } from "./volume.js";

/** A file or folder on its way onto a card. */
export interface TreeNode {
  readonly spec: FileSpec;
  readonly name: string;
  readonly parent: TreeNode | null;
  readonly children: TreeNode[];
  readonly deleted: boolean;
  /** Its place in its folder, from 1. */
  readonly position: number;
  clusters: number[];
  chained: boolean;
  size: number;
}

/** What differs between FAT and exFAT when a card is built. */
export interface Format {
  readonly geometry: Geometry;
  /** Takes the clusters that come before the root folder. */
  reserve(card: Card, allocator: Allocator): void;
  /** The slots that a folder starts with. */
  preamble(folder: TreeNode): Buffer;
  entry(node: TreeNode): Buffer;
  /** Writes the boot area, and whatever else records the space in use. */
  finish(card: Card, allocator: Allocator, root: TreeNode): void;
}

export function serialOf(spec: Required<CardSpec>): number {
  return (0x4c190000 + spec.seed) >>> 0;
}
