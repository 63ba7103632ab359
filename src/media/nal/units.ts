export type NalCodec = "h264" | "hevc";

/**
 * What a NAL unit is to the frame that holds it. A `prefix` comes before the first slice, and so
 * starts a new frame when it follows one. A `suffix` comes after.
 */
export type Role = "slice" | "prefix" | "suffix" | "reserved" | "invalid";

export const H264_TYPE = { slice: 1, key: 5, sei: 6, sps: 7, pps: 8, delimiter: 9, filler: 12 };
export const HEVC_TYPE = { vps: 32, sps: 33, pps: 34, delimiter: 35, filler: 38 };
export const HEADER_BYTES: Readonly<Record<NalCodec, number>> = { h264: 1, hevc: 2 };

function roleTable(types: Partial<Record<Role, number[]>>): Role[] {
  const table: Role[] = new Array(64).fill("reserved");
  for (const [role, list] of Object.entries(types)) {
    for (const type of list) table[type] = role as Role;
  }
  return table;
}

const ROLES = {
  h264: roleTable({
    invalid: [0],
    slice: [1, 5],
    prefix: [6, 7, 8, 9, 13, 14, 15],
    suffix: [10, 11, 12, 19, 20, 21],
  }),
  hevc: roleTable({
    slice: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 17, 18, 19, 20, 21],
    prefix: [32, 33, 34, 35, 39],
    // Dolby Vision ends each frame with a unit of type 62 or 63.
    suffix: [36, 37, 38, 40, 62, 63],
  }),
};

const FORBIDDEN_BIT = 0x80;
const TEMPORAL_ID_MASK = 0x07;

export function typeOf(codec: NalCodec, first: number): number {
  return codec === "h264" ? first & 0x1f : (first >> 1) & 0x3f;
}

/** Takes the unit's first two bytes. */
export function roleOf(codec: NalCodec, first: number, second: number): Role {
  if (first & FORBIDDEN_BIT) return "invalid";
  if (codec === "hevc" && (second & TEMPORAL_ID_MASK) === 0) return "invalid";
  return ROLES[codec][typeOf(codec, first)];
}

/** From 0, for the frames that every player shows. */
export function temporalIdOf(hevcSecond: number): number {
  return (hevcSecond & TEMPORAL_ID_MASK) - 1;
}

/** An encoder puts this after two zeros, so that no start code occurs inside a unit. */
export const ESCAPE_BYTE = 3;

/** The payload as its syntax reads it, without the header and the escapes. */
export function payloadOf(codec: NalCodec, unit: Uint8Array): Uint8Array {
  const payload = new Uint8Array(unit.length);
  let length = 0;
  let zeros = 0;
  for (let at = HEADER_BYTES[codec]; at < unit.length; at++) {
    const byte = unit[at];
    const isEscape = zeros >= 2 && byte === ESCAPE_BYTE;
    if (!isEscape) payload[length++] = byte;
    zeros = byte === 0 ? zeros + 1 : 0;
  }
  return payload.subarray(0, length);
}

/** Where `00 00 00`, `00 00 01` or `00 00 02` first occurs, or -1. No unit holds one. */
export function findForbidden(bytes: Uint8Array): number {
  // Of two zeros in a row, one is at an odd place.
  for (let at = 1; at < bytes.length - 1; at += 2) {
    if (bytes[at] !== 0) continue;
    if (bytes[at - 1] === 0 && bytes[at + 1] < ESCAPE_BYTE) return at - 1;
    if (bytes[at + 1] === 0 && at + 2 < bytes.length && bytes[at + 2] < ESCAPE_BYTE) return at;
  }
  return -1;
}

/** A few encoders round a unit up with zeros, which decoders ignore. */
export const MAX_PADDING_BYTES = 64;
