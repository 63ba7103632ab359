import { sameBytes } from "../../base/bytes.js";
import { BOOT_BYTES } from "../../base/sectors.js";
import type { Region } from "../../device/region.js";
import { REBUILD_FIX } from "../../findings/boot-area.js";
import type { CardReader } from "../common/card-reader.js";
import { certain, guess, type Problem } from "../common/problems.js";
import { BOOT, PERCENT_UNKNOWN, VOLUME_FLAG } from "./boot-layout.js";
import { type BootRegion, namesExfat, readGeometry, sameGeometry, sealed } from "./boot-region.js";
import { FAT_START } from "./system-areas.js";
import type { ExfatTask } from "./tasks.js";

/** The boot region and its backup, given the copy that is taken to be right. */
export class BootPair {
  /** The main region as it should be. */
  readonly right: Uint8Array;
  readonly flags: number;
  /** Null if it is unset. */
  readonly percentInUse: number | null;

  constructor(
    private readonly chosen: BootRegion,
    readonly main: Uint8Array,
    readonly backup: Uint8Array,
  ) {
    this.right = chosen.isSealed ? chosen.bytes.slice() : sealed(chosen.bytes);
    // The backup's flags and percentage are out of date by definition.
    const isMainThere = namesExfat(main);
    this.flags = isMainThere ? BOOT.flags.get(main) : 0;
    const percent = BOOT.percentInUse.get(isMainThere ? main : chosen.bytes);
    this.percentInUse = percent === PERCENT_UNKNOWN ? null : percent;
  }

  problems(reader: CardReader): Problem<ExfatTask>[] {
    // An unreadable copy is reported as that, and not as damaged too.
    if (reader.unreadable.some(({ offset }) => offset < 2 * this.main.length)) return [];
    return [this.mainProblem(), this.backupProblem()].filter((problem) => problem !== null);
  }

  /** The flag goes in with the rest, since the volume may mount from this write on. */
  async restoreMain(region: Region, dirty: boolean): Promise<void> {
    const bytes = this.right.slice();
    const kept = this.flags & (VOLUME_FLAG.dirty | VOLUME_FLAG.mediaFailure);
    BOOT.flags.set(bytes, kept | (dirty ? VOLUME_FLAG.dirty : 0));
    await region.write(0, bytes);
    if (this.chosen.offset === null) await region.write(this.chosen.geometry.fatOffset, FAT_START);
  }

  async syncBackup(region: Region): Promise<void> {
    const bytes = this.right.slice();
    BOOT.flags.set(bytes, 0);
    await region.write(bytes.length, bytes);
  }

  private mainProblem(): Problem<ExfatTask> | null {
    const { offset, isSealed } = this.chosen;
    if (offset === 0 && isSealed) return null;
    return {
      code: "boot-sector-damaged",
      detail: "The first sectors, which say where everything on the card is, are damaged.",
      fix: this.mainFix(),
    };
  }

  private mainFix(): Problem<ExfatTask>["fix"] {
    const { offset, isSealed } = this.chosen;
    if (offset === null) return guess(REBUILD_FIX, "boot");
    return isSealed
      ? certain("Restore them from their backup.", "boot")
      : guess("Keep the figures that the files bear out, and correct the checksum.", "boot");
  }

  private backupProblem(): Problem<ExfatTask> | null {
    const { backup, right, chosen } = this;
    const fix = certain<ExfatTask>("Copy the main boot sectors to it.", "backup-boot");
    const geometry = readGeometry(backup);
    if (
      !geometry ||
      !sameGeometry(geometry, chosen.geometry) ||
      !sameBytes(sealed(backup), backup)
    ) {
      return {
        code: "backup-boot-damaged",
        detail: "The spare copy of the boot sectors does not describe this card.",
        fix,
      };
    }
    // The checksums cover all but the fields that are free to differ.
    if (sameBytes(backup.subarray(-BOOT_BYTES), right.subarray(-BOOT_BYTES))) return null;
    return {
      code: "backup-boot-differs",
      detail: "The spare copy of the boot sectors has other boot code or names.",
      fix,
    };
  }
}
