import { BOOT_BYTES } from "../../base/sectors.js";
import type { Region } from "../../device/region.js";
import type { CheckRequest, Clue, VolumeFormat } from "../../fs/common/volume-format.js";
import { findBackup } from "../../fs/fat/boot-candidates.js";
import { readGeometry } from "../../fs/fat/geometry.js";
import { claimsToBeFat, guessBootSectors } from "../../fs/fat/guess-geometry.js";
import type { AuditedVolume } from "../audited-volume.js";
import { BootChoice } from "./boot-choice.js";

/** FAT12, FAT16 and FAT32. */
export const FAT: VolumeFormat<AuditedVolume> = {
  async isShownBy(clue: Clue, region: Region): Promise<boolean> {
    const read = (offset: number): Promise<Uint8Array> => region.peek(offset, BOOT_BYTES);
    const main = await read(0);
    if (clue === "main") return readGeometry(main) !== null;
    if (await findBackup(read, null)) return true;
    return claimsToBeFat(main) && (await guessBootSectors(region, main)).length > 0;
  },

  async check(region: Region, request: CheckRequest): Promise<AuditedVolume> {
    return (await new BootChoice(region, request).make()).volume;
  },
};
