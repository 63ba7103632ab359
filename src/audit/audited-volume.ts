import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { Heap } from "../fs/common/heap.js";
import type { Problem } from "../fs/common/problems.js";
import type { Space } from "../fs/common/space.js";
import type { BootPair } from "../fs/exfat/boot-pair.js";
import type { ExfatTask } from "../fs/exfat/tasks.js";
import type { BootSectors } from "../fs/fat/boot-sectors.js";
import type { Fsinfo } from "../fs/fat/fsinfo.js";
import type { TableHeader } from "../fs/fat/table-header.js";
import type { FatTask } from "../fs/fat/tasks.js";
import type { AuditContext } from "./evidence/context.js";
import type { Change } from "./fixes/change.js";
import type { Ownership } from "./route/ownership.js";

/** A checked volume, with what src/repair needs to turn its findings into writes. */
export interface AuditedVolume extends CheckedVolume {
  readonly system: FatSystem | ExfatSystem;
  /** Null after a quick check. */
  readonly ownership: Ownership | null;
  /** What is wrong with files and folders, in the order in which it must be fixed. */
  readonly fileProblems: readonly Problem<Change>[];
  /** Nothing may be written: part of the volume is missing, unreadable or unchecked. */
  readonly isBlocked: boolean;
  /** It has no boot sector, and was read with one that was worked out. */
  readonly isRebuilt?: boolean;
}

/** A FAT volume's own structures, and what is wrong with them. */
export interface FatSystem {
  readonly format: "fat";
  readonly problems: readonly Problem<FatTask>[];
  readonly context: AuditContext;
  readonly boot: BootSectors;
  readonly header: TableHeader;
  readonly fsinfo: Fsinfo | null;
}

/** An exFAT volume's boot regions, and what is wrong with them. */
export interface ExfatSystem {
  readonly format: "exfat";
  readonly problems: readonly Problem<ExfatTask>[];
  readonly heap: Heap;
  readonly boot: BootPair;
  /** Before any edit. */
  readonly space: Space;
}
