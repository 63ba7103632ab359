import type { Extent } from "../../base/extents.js";
import {
  bodiesOf,
  boxesIn,
  demand,
  FULL_BOX_BYTES,
  findBox,
  fourCharacters,
  openFullBox,
  unlessMalformed,
} from "../mp4/box.js";
import { hevcCoding } from "../mp4/sample-entry.js";
import type { Coding, NalCoding } from "../samples/coding.js";
import type { SampleSeries } from "../samples/sample-list.js";

/** A picture, a tile of one, or a block of metadata. */
export interface Item extends SampleSeries {
  readonly type: string;
}

const IN_THE_FILE = 0;
const NIBBLE = { bits: 4, mask: 0xf };
const MAX_EXTENTS = 100_000;
/** A property's number takes two bytes if this flag is set. Its top bit says "essential". */
const WIDE_NUMBERS_FLAG = 1;
const PROPERTY_NUMBER = { narrow: { bytes: 1, mask: 0x7f }, wide: { bytes: 2, mask: 0x7fff } };

/** The items of a `meta` box whose data lies in the file outside it. Null if it is malformed. */
export function readItems(meta: Uint8Array): Item[] | null {
  return unlessMalformed(() => {
    const body = findBox(meta, "meta")?.subarray(FULL_BOX_BYTES);
    const types = readTypes(findBox(body, "iinf"));
    const properties = findBox(body, "iprp", "ipco");
    demand(properties);
    const configuration = findBox(properties, "hvcC");
    const firstHevc = configuration && hevcCoding(configuration);
    const ownHevc = readHevcCodings(properties, findBox(body, "iprp", "ipma"));
    return Array.from(readLocations(findBox(body, "iloc")), ([id, extents]) => {
      const type = types.get(id);
      const hevc = ownHevc.get(id) ?? (firstHevc && { ...firstHevc, parameterSets: [] });
      demand(type && (type !== "hvc1" || hevc));
      return {
        type,
        coding: codingOfItem(type, extents.length === 1, hevc),
        offsets: extents.map(({ offset }) => offset),
        sizes: extents.map(({ bytes }) => bytes),
      };
    });
  });
}

function codingOfItem(type: string, isInOnePiece: boolean, hevc: Coding | undefined): Coding {
  if (isInOnePiece && type === "hvc1" && hevc) return hevc;
  if (isInOnePiece && type === "jpeg") return { kind: "jpeg" };
  const isPicture = ["hvc1", "jpeg", "av01", "avc1"].includes(type);
  return isPicture ? { kind: "picture", dense: true } : { kind: "other" };
}

/** A thumbnail or a depth map has other parameter sets than the picture's tiles. */
function readHevcCodings(ipco: Uint8Array, ipma: Uint8Array | undefined): Map<number, NalCoding> {
  const codings = new Map<number, NalCoding>();
  if (!ipma) return codings;
  const properties = boxesIn(ipco).map(({ type, body }) =>
    type === "hvcC" ? hevcCoding(body) : undefined,
  );
  const { fields, version, flags } = openFullBox(ipma);
  const number = flags & WIDE_NUMBERS_FLAG ? PROPERTY_NUMBER.wide : PROPERTY_NUMBER.narrow;
  for (let items = fields.uint(4); items > 0; items--) {
    const id = fields.uint(version === 0 ? 2 : 4);
    for (let left = fields.uint(1); left > 0; left--) {
      // They are numbered from 1.
      const coding = properties[(fields.uint(number.bytes) & number.mask) - 1];
      if (coding) codings.set(id, coding);
    }
  }
  return codings;
}

function readTypes(iinf: Uint8Array | undefined): Map<number, string> {
  const list = openFullBox(iinf);
  list.fields.take(list.version === 0 ? 2 : 4); // their number
  const types = new Map<number, string>();
  for (const body of bodiesOf(list.fields.rest(), "infe")) {
    const { fields, version } = openFullBox(body);
    const id = fields.uint(version < 3 ? 2 : 4);
    fields.take(2); // protection
    types.set(id, fourCharacters(fields.rest()));
  }
  return types;
}

function readLocations(iloc: Uint8Array | undefined): Map<number, Extent[]> {
  const { fields, version } = openFullBox(iloc);
  const nibbles = (byte: number): number[] => [byte >> NIBBLE.bits, byte & NIBBLE.mask];
  const [offsetBytes, lengthBytes] = nibbles(fields.uint(1));
  const [baseBytes, indexBytes] = nibbles(fields.uint(1));
  const idBytes = version < 2 ? 2 : 4;

  const locations = new Map<number, Extent[]>();
  let room = MAX_EXTENTS;
  for (let left = fields.uint(idBytes); left > 0; left--) {
    const id = fields.uint(idBytes);
    const method = version > 0 ? fields.uint(2) & NIBBLE.mask : IN_THE_FILE;
    const file = fields.uint(2);
    const base = fields.uint(baseBytes);
    const count = fields.uint(2);
    room -= count;
    demand(room >= 0);
    const extents = Array.from({ length: count }, () => {
      if (version > 0) fields.take(indexBytes);
      return { offset: base + fields.uint(offsetBytes), bytes: fields.uint(lengthBytes) };
    });
    if (method === IN_THE_FILE && file === 0) locations.set(id, extents);
  }
  return locations;
}
