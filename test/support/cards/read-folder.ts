import { getName, setChecksum } from "./exfat-entries.js";
import { shortNameChecksum } from "./fat-entries.js";
import {
  ALLOCATION,
  ATTRIBUTE,
  DELETED,
  ENTRY_TYPE,
  GENERIC,
  get,
  IN_USE,
  LAST_LONG_SLOT,
  LONG,
  LONG_NAME_OFFSETS,
  SET,
  SHORT,
  SLOT,
} from "./fields.js";

const ESCAPED_E5 = 0x05;
const SECONDARY = 0x40;

export interface Listed {
  /** `system` owns clusters but is no file: an up-case table, a vendor's entry or a FAT label. */
  readonly kind: "file" | "folder" | "system" | "bitmap" | "broken";
  readonly name: string;
  readonly cluster: number;
  readonly size: number;
  readonly validSize: number;
  readonly chained: boolean;
  readonly slot: number;
  readonly slotCount: number;
}

/** Stops at the end mark, as Windows and cameras do. */
export function listFatFolder(bytes: Buffer, wide: boolean): Listed[] {
  const listed: Listed[] = [];
  let longSlots: Buffer[] = [];
  for (let at = 0; at < bytes.length && bytes[at] !== 0; at += SLOT) {
    const slot = bytes.subarray(at, at + SLOT);
    const attributes = get(slot, SHORT.attributes);
    if (slot[0] !== DELETED && attributes === ATTRIBUTE.longName) {
      longSlots = slot[0] & LAST_LONG_SLOT ? [slot] : [slot, ...longSlots];
      continue;
    }
    const longName = longNameOf(longSlots, slot);
    const extraSlots = longName ? longSlots.length : 0;
    const name = longName || shortNameOf(slot);
    const size = get(slot, SHORT.size);
    longSlots = [];
    if (slot[0] === DELETED || /^\.\.?$/.test(name)) continue;
    listed.push({
      kind: kindOf(attributes),
      name,
      cluster: (wide ? get(slot, SHORT.clusterHigh) * 0x10000 : 0) + get(slot, SHORT.clusterLow),
      size,
      validSize: size,
      chained: true,
      slot: at / SLOT - extraSlots,
      slotCount: extraSlots + 1,
    });
  }
  return listed;
}

/** A label that names a first cluster owns that chain, as it does for fsck.fat. */
function kindOf(attributes: number): Listed["kind"] {
  if (attributes & ATTRIBUTE.label) return "system";
  return attributes & ATTRIBUTE.folder ? "folder" : "file";
}

function longNameOf(slots: Buffer[], entry: Buffer): string {
  const belongs = (slot: Buffer, index: number): boolean =>
    get(slot, LONG.checksum) === shortNameChecksum(entry) &&
    get(slot, LONG.order) === index + 1 + (index === slots.length - 1 ? LAST_LONG_SLOT : 0);
  if (!slots.every(belongs)) return "";
  const units = slots.flatMap((slot) => LONG_NAME_OFFSETS.map((at) => slot.readUInt16LE(at)));
  return String.fromCharCode(...units).split("\0")[0];
}

/** Bytes above ASCII come out as Latin-1, whatever code page wrote them. */
function shortNameOf(entry: Buffer): string {
  const first = String.fromCharCode(entry[0] === ESCAPED_E5 ? DELETED : entry[0]);
  const base = (first + entry.toString("latin1", 1, 8)).replace(/ +$/, "");
  const extension = entry.toString("latin1", 8, 11).replace(/ +$/, "");
  return extension ? `${base}.${extension}` : base;
}

export function listExfatFolder(bytes: Buffer): Listed[] {
  const listed: Listed[] = [];
  for (let at = 0; at < bytes.length && bytes[at] !== 0; at += SLOT) {
    const type = bytes[at];
    const isNotAnOwner = [ENTRY_TYPE.label, ENTRY_TYPE.stream, ENTRY_TYPE.name].some(
      (is) => is === type,
    );
    if (!(type & IN_USE) || isNotAnOwner) continue;
    const rest = bytes.subarray(at);
    const entry = type === ENTRY_TYPE.file ? decodeSet(rest) : decodeSystemEntry(rest);
    if (entry) listed.push({ ...entry, slot: at / SLOT });
  }
  return listed;
}

function decodeSet(rest: Buffer): Omit<Listed, "slot"> {
  const slotCount = get(rest, SET.secondaries) + 1;
  const set = Buffer.alloc(Math.max(slotCount, 2) * SLOT);
  rest.copy(set);
  const sound = setChecksum(set) === get(set, SET.checksum) && getName(set) !== "";
  const kind = get(set, SET.attributes) & ATTRIBUTE.folder ? "folder" : "file";
  return {
    kind: sound && get(set, SET.streamType) === ENTRY_TYPE.stream ? kind : "broken",
    name: getName(set),
    cluster: get(set, SET.cluster),
    size: get(set, SET.size),
    validSize: get(set, SET.validSize),
    chained: !(get(set, SET.flags) & ALLOCATION.contiguous),
    slotCount,
  };
}

function decodeSystemEntry(entry: Buffer): Omit<Listed, "slot"> | null {
  const [type] = entry;
  const isTable = type === ENTRY_TYPE.bitmap || type === ENTRY_TYPE.upcase;
  const stored = get(entry, type & SECONDARY ? GENERIC.secondaryFlags : GENERIC.primaryFlags);
  const flags = isTable ? ALLOCATION.possible : stored;
  if (!(flags & ALLOCATION.possible)) return null;
  const size = get(entry, GENERIC.size);
  return {
    kind: type === ENTRY_TYPE.bitmap ? "bitmap" : "system",
    name: `<entry ${type.toString(16)}>`,
    cluster: get(entry, GENERIC.cluster),
    size,
    validSize: size,
    chained: !(flags & ALLOCATION.contiguous),
    slotCount: 1,
  };
}
