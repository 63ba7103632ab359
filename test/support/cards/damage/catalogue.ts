import type { CardType } from "../volume.js";
import { CHAIN_DAMAGE } from "./chains.js";
import type { Damage } from "./damage.js";
import { EXFAT_DAMAGE } from "./exfat.js";
import { FAT_BOOT_DAMAGE } from "./fat-boot.js";
import { FOLDER_DAMAGE } from "./folders.js";
import { ODDITIES } from "./oddities.js";

/** Every kind of fault that one repair must mend. */
export const DAMAGE: readonly Damage[] = [
  ...FAT_BOOT_DAMAGE,
  ...CHAIN_DAMAGE,
  ...FOLDER_DAMAGE,
  ...EXFAT_DAMAGE,
];

export function damageFor(type: CardType): Damage[] {
  return DAMAGE.filter((each) => each.types.includes(type));
}

export function odditiesFor(type: CardType): Damage[] {
  return ODDITIES.filter((each) => each.types.includes(type));
}

export function damageNamed(name: string, type: CardType): Damage {
  const found = [...damageFor(type), ...odditiesFor(type)].find((each) => each.name === name);
  if (!found) throw new Error(`No damage to ${type} is called ${name}.`);
  return found;
}
