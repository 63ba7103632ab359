import type { Region } from "../block/region.js";
import { BOOT_BYTES } from "../block/sectors.js";
import type { CheckedVolume } from "../volume/checked-volume.js";
import type { CheckRequest, Clue, VolumeFormat } from "../volume/volume-format.js";
import { findBackup } from "./boot-candidates.js";
import { BootChoice } from "./boot-choice.js";
import { readGeometry } from "./geometry.js";
import { claimsToBeFat, guessBootSectors } from "./guess-geometry.js";
import { rebuildBootSectors } from "./rebuild-boot.js";

/** FAT12, FAT16 and FAT32. */
export const FAT: VolumeFormat = {
  async isShownBy(clue: Clue, region: Region): Promise<boolean> {
    if (clue === "tables") return (await rebuildBootSectors(region)).length > 0;
    const read = (offset: number): Promise<Uint8Array> => region.peek(offset, BOOT_BYTES);
    const main = await read(0);
    if (clue === "main") return readGeometry(main) !== null;
    if (await findBackup(read, null)) return true;
    return claimsToBeFat(main) && (await guessBootSectors(region, main)).length > 0;
  },

  async check(region: Region, request: CheckRequest): Promise<CheckedVolume> {
    return (await new BootChoice(region, request).make()).volume;
  },
};
