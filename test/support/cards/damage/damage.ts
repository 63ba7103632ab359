import { type CameraOptions, cameraCard } from "../camera-card.js";
import type { Card } from "../card.js";
import type { CardType } from "../volume.js";

export const FAT: readonly CardType[] = ["fat12", "fat16", "fat32"];
export const FAT32: readonly CardType[] = ["fat32"];
export const EXFAT: readonly CardType[] = ["exfat"];
export const ALL: readonly CardType[] = [...FAT, "exfat"];

/** One thing that can happen to a camera card. It records on the card what a repair then owes. */
export interface Damage {
  readonly name: string;
  readonly types: readonly CardType[];
  /** An audit must report at least one of these finding codes. Empty if it need report none. */
  readonly codes: readonly string[];
  /** What the card must be like beforehand, if not the usual. */
  readonly needs?: CameraOptions;
  apply(card: Card): void;
}

export function damage(
  name: string,
  types: readonly CardType[],
  codes: readonly string[],
  apply: (card: Card) => void,
  needs?: CameraOptions,
): Damage {
  return { name, types, codes, apply, needs };
}

export function damagedCard(what: Damage, type: CardType, options: CameraOptions = {}): Card {
  const card = cameraCard(type, { ...options, ...what.needs });
  what.apply(card);
  return card;
}
