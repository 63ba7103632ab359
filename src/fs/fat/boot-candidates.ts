import { hasAscii } from "../../base/bytes.js";
import { BOOT_SIGNATURE, SECTOR_SIZES } from "../../base/sectors.js";
import {
  BOOT_FAT32,
  EXTENDED_SIGNATURE,
  JUMP_OPCODES,
  USUAL_BACKUP_SECTOR,
} from "./boot-layout.js";
import { type Geometry, readGeometry } from "./geometry.js";
import { isMediaByte } from "./table-header.js";

/** A boot sector that may describe the volume. */
export interface Candidate {
  /** A guess differs from the main sector in one field. A rebuilt one owes it nothing. */
  readonly source: "main" | "backup" | "guess" | "rebuilt";
  readonly bytes: Uint8Array;
  readonly geometry: Geometry;
}

/** Looks where the main sector says, and failing that where formatters put it. */
export async function findBackup(
  read: (offset: number) => Promise<Uint8Array>,
  main: Geometry | null,
): Promise<Candidate | null> {
  const offsets = main
    ? [main.backupBoot ?? []].flat()
    : SECTOR_SIZES.map((size) => size * USUAL_BACKUP_SECTOR);
  for (const offset of offsets) {
    const bytes = await read(offset);
    const geometry = readGeometry(bytes);
    if (geometry?.backupBoot === offset) return { source: "backup", bytes, geometry };
  }
  return null;
}

/** How many of the fields that say nothing of the geometry are not as a formatter leaves them. */
export function blemishesOf({ bytes, geometry }: Candidate): number {
  const { layout } = geometry;
  const marks = [
    JUMP_OPCODES.includes(bytes[layout.jump.offset]),
    layout.signature.get(bytes) === BOOT_SIGNATURE,
    isMediaByte(geometry.media),
    hasExtendedFields(geometry, bytes),
    hasAscii(bytes, layout.typeName.offset, geometry.type.toUpperCase()),
    geometry.type !== "fat32" || (BOOT_FAT32.version.get(bytes) === 0 && geometry.fsinfo !== null),
  ];
  return marks.filter((isRight) => !isRight).length;
}

/** The oldest boot sectors have code where the flags, serial and label would be. */
export function hasExtendedFields({ layout }: Geometry, bytes: Uint8Array): boolean {
  const signature = layout.extendedSignature.get(bytes);
  return signature === EXTENDED_SIGNATURE.full || signature === EXTENDED_SIGNATURE.serialOnly;
}
