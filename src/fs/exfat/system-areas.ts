import { isFilledWith, sameBytes } from "../../base/bytes.js";
import { type Decoded, decode } from "../../base/layout.js";
import { SLOT_BYTES } from "../common/slots.js";
import { TABLE, TYPE } from "./entry-layout.js";

/** The two entries that every exFAT's FAT starts with. */
export const FAT_START: Uint8Array = Uint8Array.of(0xf8, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff);
/** Every up-case table maps the first characters to themselves. */
const UPCASE_START = new Uint8Array(Uint16Array.from({ length: 32 }, (_, unit) => unit).buffer);

/** The entries by which a root folder leads to the bitmap and the up-case table. */
export interface RootTables {
  readonly bitmap: Decoded<typeof TABLE>;
  readonly upcase: Decoded<typeof TABLE>;
}

export function startsLikeUpcaseTable(sector: Uint8Array): boolean {
  return sameBytes(sector.subarray(0, UPCASE_START.length), UPCASE_START);
}

/** Null unless the sector has both entries, as the first sector of a root folder does. */
export function rootTablesIn(sector: Uint8Array): RootTables | null {
  const bitmap = tableIn(sector, TYPE.bitmap);
  const upcase = bitmap && tableIn(sector, TYPE.upcase);
  return bitmap && upcase && { bitmap, upcase };
}

function tableIn(sector: Uint8Array, type: number): Decoded<typeof TABLE> | null {
  const { checksum, first } = TABLE;
  for (let at = 0; at < sector.length; at += SLOT_BYTES) {
    if (sector[at] !== type) continue;
    const slot = sector.subarray(at, at + SLOT_BYTES);
    const reserved = slot.subarray(checksum.offset + checksum.size, first.offset);
    if (isFilledWith(reserved, 0)) return decode(TABLE, slot);
  }
  return null;
}
