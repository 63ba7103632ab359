import { sameBytes } from "../../base/bytes.js";
import type { Field } from "../../base/layout.js";
import { BOOT_BYTES } from "../../base/sectors.js";
import type { Region } from "../../device/region.js";
import { REBUILD_FIX } from "../../findings/boot-area.js";
import type { CardReader } from "../common/card-reader.js";
import { certain, guess, type Problem } from "../common/problems.js";
import type { StoredCopy } from "../common/volume-layout.js";
import type { Candidate } from "./boot-candidates.js";
import { hasExtendedFields } from "./boot-candidates.js";
import { BOOT_FAT32, BOOT_STATE, JUMP_OPCODES } from "./boot-layout.js";
import type { Geometry } from "./geometry.js";
import type { FatTask } from "./tasks.js";

const STATE_BITS = BOOT_STATE.dirty | BOOT_STATE.ioError;
/** Systems and cameras change these in the main sector alone. */
const FREE_TO_DIFFER = ["jump", "maker", "state", "label", "code"];

/** The boot sector and its backup, given the candidate that is taken to be right. */
export class BootSectors {
  /** The main sector as it should be. */
  readonly right: Uint8Array;
  readonly state: number;
  private readonly geometry: Geometry;
  private readonly hasState: boolean;

  constructor(
    private readonly chosen: Candidate,
    readonly main: StoredCopy,
    readonly backup: StoredCopy | null,
  ) {
    this.geometry = chosen.geometry;
    this.right = chosen.source === "backup" ? this.restoredMain() : chosen.bytes;
    this.hasState = this.geometry.type === "fat32" || hasExtendedFields(this.geometry, this.right);
    this.state = this.hasState ? this.geometry.layout.state.get(this.right) & STATE_BITS : 0;
  }

  /** An unreadable copy is reported as that, and not as damaged too. */
  problems(reader: CardReader): Problem<FatTask>[] {
    const isUnreadable = ({ offset }: StoredCopy): boolean =>
      reader.unreadable.some((gap) => gap.offset === offset);
    if (isUnreadable(this.main) || (this.backup && isUnreadable(this.backup))) return [];
    return [this.mainProblem(), this.backupProblem()].filter((problem) => problem !== null);
  }

  /** The flag goes in with the rest, since the volume may mount from this write on. */
  async restoreMain(region: Region, dirty: boolean): Promise<void> {
    const bytes = this.right.slice();
    if (dirty && this.hasState) {
      this.geometry.layout.state.set(bytes, this.state | BOOT_STATE.dirty);
    }
    if (this.chosen.source === "rebuilt") {
      await region.write(0, new Uint8Array(this.geometry.sectorBytes));
    }
    await region.write(0, bytes);
    if (this.chosen.source === "backup" && !this.isMostlyIntact()) {
      await this.copyRest(region, "to-main");
    }
  }

  async syncBackup(region: Region): Promise<void> {
    if (!this.backup) return;
    const bytes = this.right.slice();
    const { state } = this.geometry.layout;
    state.set(bytes, state.get(bytes) & ~STATE_BITS);
    await region.write(this.backup.offset, bytes);
    await this.copyRest(region, "to-backup");
  }

  markDirty(region: Region): Promise<void> {
    return this.editState(region, 0, (state) => state | BOOT_STATE.dirty);
  }

  async markClean(region: Region, backupToo: boolean): Promise<void> {
    const clear = (state: number): number => state & ~STATE_BITS;
    if (backupToo && this.backup) await this.editState(region, this.backup.offset, clear);
    await this.editState(region, 0, clear);
  }

  private async editState(
    region: Region,
    offset: number,
    edit: (state: number) => number,
  ): Promise<void> {
    if (!this.hasState) return;
    const at = offset + this.geometry.layout.state.offset;
    const [state] = await region.read(at, 1);
    await region.write(at, Uint8Array.of(edit(state)));
  }

  /** The part of a large sector after its first 512 bytes. */
  private async copyRest(region: Region, way: "to-main" | "to-backup"): Promise<void> {
    const backup = this.backup?.offset ?? 0;
    const [from, to] = way === "to-main" ? [backup, 0] : [0, backup];
    await region.write(
      to + BOOT_BYTES,
      await region.read(from + BOOT_BYTES, this.geometry.sectorBytes - BOOT_BYTES),
    );
  }

  private mainProblem(): Problem<FatTask> | null {
    const detail = "The first sector, which says where everything on the card is, is damaged.";
    const code = "boot-sector-damaged";
    if (this.chosen.source === "backup") {
      return { code, detail, fix: certain("Restore it from its backup.", "boot") };
    }
    if (this.chosen.source === "main") return null;
    if (this.chosen.source === "rebuilt") return { code, detail, fix: guess(REBUILD_FIX, "boot") };
    return {
      code,
      detail,
      fix: guess("Write it with the figures that the tables and files bear out.", "boot"),
    };
  }

  private backupProblem(): Problem<FatTask> | null {
    if (!this.backup || this.chosen.source === "backup") return null;
    const differing = this.differingFields(this.right, this.backup.bytes);
    if (differing.length === 0) return null;
    const fix = certain<FatTask>("Copy the main boot sector to it.", "backup-boot");
    if (differing.every(([name]) => FREE_TO_DIFFER.includes(name))) {
      const isDirtyOnly = differing.length === 1 && differing[0][0] === "state" && this.state !== 0;
      const fields = differing.map(([, field]) => field.meaning.toLowerCase()).join(", ");
      return isDirtyOnly
        ? null
        : {
            code: "backup-boot-differs",
            detail: `The backup boot sector differs in: ${fields}.`,
            fix,
          };
    }
    return {
      code: "backup-boot-damaged",
      detail: "The spare copy of the boot sector does not describe this card.",
      fix,
    };
  }

  private differingFields(a: Uint8Array, b: Uint8Array): [string, Field<unknown>][] {
    return Object.entries(this.geometry.layout).filter(([, { offset, size }]) => {
      return !sameBytes(a.subarray(offset, offset + size), b.subarray(offset, offset + size));
    });
  }

  private isMostlyIntact(): boolean {
    const differing = this.differingFields(this.main.bytes, this.chosen.bytes).map(
      ([name]) => name,
    );
    return !differing.includes("serial") || !differing.includes("typeName");
  }

  /**
   * Devices depend on the main sector's label and code, so those stay wherever they have survived.
   */
  private restoredMain(): Uint8Array {
    const { bytes } = this.chosen;
    const restored = bytes.slice();
    if (!this.isMostlyIntact()) return restored;
    const { maker, label, code, state, jump } = BOOT_FAT32;
    const { bytes: main } = this.main;
    for (const field of [maker, label, code]) field.set(restored, field.get(main));
    if (JUMP_OPCODES.includes(main[jump.offset])) jump.set(restored, jump.get(main));
    state.set(restored, state.get(main) & STATE_BITS);
    return restored;
  }
}
