import { ERASED_BYTE, isBlank, MIB } from "../../base/bytes.js";
import { u32be } from "../../base/layout.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { hasRecoveryPoint, REFERENCE_MASK } from "../nal/h264-slice.js";
import { type Parameters, SLICE_HEAD_BYTES, setKindOf } from "../nal/parameters.js";
import { COUNTER_BITS, COUNTER_FIELD_BITS, type Slice } from "../nal/syntax.js";
import {
  findForbidden,
  H264_TYPE,
  HEADER_BYTES,
  HEVC_TYPE,
  MAX_PADDING_BYTES,
  type NalCodec,
  payloadOf,
  type Role,
  roleOf,
  typeOf,
} from "../nal/units.js";
import { hasBlankRun } from "../samples/blank-runs.js";
import type { StreamWindow } from "./window.js";

export const UNIT_LENGTH = u32be(0);
const MAX_FRAME_BYTES = 32 * MIB;
const MAX_SIDE_UNIT_BYTES = MIB / 8;
const MAX_PREFIX_UNITS = 32;
const MAX_DELIMITER_BYTES = 8;
/** With these set, an HEVC unit belongs to a further layer, such as the other eye. */
const LAYER_MASKS = [0x01, 0xf8];
const STOP_BYTE = 0x80;

export interface Unit {
  readonly start: number;
  readonly end: number;
  readonly role: Role;
  readonly type: number;
  readonly head: Uint8Array;
}

/** A picture, up to the header of its first slice. */
export interface FrameStart {
  readonly offset: number;
  readonly slice: Slice;
  readonly firstSlice: Unit;
  readonly isKey: boolean;
  /** With those that the frame itself brings. */
  readonly parameters: Parameters;
}

export interface NalFrame extends FrameStart {
  readonly end: number;
  readonly slices: readonly Unit[];
  /** Whether it has several units, each found where the last one's length pointed. */
  readonly isChain: boolean;
}

/** A unit is under 16 MiB, so its length starts with a zero, which is what a search looks for. */
function readUnit(window: StreamWindow, offset: number, codec: NalCodec): Unit | null {
  const start = offset + UNIT_LENGTH.size;
  const opening = window.view(offset, UNIT_LENGTH.size + HEADER_BYTES[codec]);
  if (opening[0] !== 0 || opening.length < UNIT_LENGTH.size + HEADER_BYTES[codec]) return null;
  const length = UNIT_LENGTH.get(opening);
  const first = opening[UNIT_LENGTH.size];
  const second = opening[UNIT_LENGTH.size + 1];
  const role = roleOf(codec, first, second);
  if (role === "invalid" || length < HEADER_BYTES[codec]) return null;
  if (codec === "hevc" && (first & LAYER_MASKS[0] || second & LAYER_MASKS[1])) return null;
  const head = window.view(start, Math.min(length, SLICE_HEAD_BYTES));
  return { start, end: start + length, role, type: typeOf(codec, first), head };
}

function bytesOf(window: StreamWindow, { start, end }: Unit): Uint8Array {
  return window.view(start, end - start);
}

function isLikelyPrefix(codec: NalCodec, { start, end, type, head }: Unit): boolean {
  const isDelimiter = type === (codec === "h264" ? H264_TYPE : HEVC_TYPE).delimiter;
  const isMessage = codec === "h264" && (isDelimiter || type === H264_TYPE.sei);
  if (isMessage && head[0] & REFERENCE_MASK) return false;
  return end - start <= (isDelimiter ? MAX_DELIMITER_BYTES : MAX_SIDE_UNIT_BYTES);
}

export function readFrameStart(
  window: StreamWindow,
  offset: number,
  known: Parameters,
): FrameStart | null {
  const { codec } = known;
  let parameters: Parameters | null = known;
  let canRecover = false;
  let at = offset;
  for (let count = 0; count <= MAX_PREFIX_UNITS && parameters; count++) {
    const unit = readUnit(window, at, codec);
    if (!unit) break;
    if (unit.role === "slice") {
      const slice = parameters.readSlice(unit.head);
      if (slice?.address !== 0 || unit.end - unit.start <= HEADER_BYTES[codec]) break;
      const isKey = slice.isKey || (canRecover && slice.type === "intra");
      return { offset, slice, firstSlice: unit, isKey, parameters };
    }
    if ((count === 0 && unit.role !== "prefix") || !isLikelyPrefix(codec, unit)) break;
    if (setKindOf(codec, unit.head[0])) parameters = parameters.with(bytesOf(window, unit));
    else if (codec === "h264" && unit.type === H264_TYPE.sei) {
      canRecover ||= hasRecoveryPoint(payloadOf(codec, bytesOf(window, unit)));
    }
    at = unit.end;
  }
  return null;
}

/** Its end may lie past the end of the stream. */
export function readFrame(window: StreamWindow, start: FrameStart): NalFrame {
  const { parameters, firstSlice } = start;
  const slices = [firstSlice];
  let address = 0;
  let end = firstSlice.end;
  while (end - start.offset < MAX_FRAME_BYTES) {
    const unit = readUnit(window, end, parameters.codec);
    if (unit?.role === "slice") {
      const slice = parameters.readSlice(unit.head);
      if (!slice || unit.type !== firstSlice.type || !isLaterSlice(start.slice, address, slice))
        break;
      address = slice.address;
      slices.push(unit);
    } else if (unit?.role !== "suffix" || !isLikelySuffix(window, parameters.codec, unit)) {
      break;
    }
    end = unit.end;
  }
  const isChain = end > firstSlice.end || firstSlice.start > start.offset + UNIT_LENGTH.size;
  return Object.assign(start, { end, slices, isChain });
}

function isLaterSlice(first: Slice, lastAddress: number, slice: Slice): boolean {
  if (slice.address <= lastAddress && slice.address !== Infinity) return false;
  if (slice.counter === null)
    return slice.sequence !== null || slice.pictureSet === first.pictureSet;
  const shift = COUNTER_FIELD_BITS - (first.sequence?.counterBits ?? COUNTER_BITS.least);
  return slice.counter >> shift === (first.counter ?? 0) >> shift && slice.order === first.order;
}

/** Uncompressed sound may come next, and often looks like a length and a header. */
function isLikelySuffix(window: StreamWindow, codec: NalCodec, unit: Unit): boolean {
  const length = unit.end - unit.start;
  const isFiller = unit.type === (codec === "h264" ? H264_TYPE : HEVC_TYPE).filler;
  if (length === HEADER_BYTES[codec]) return true;
  if (isFiller) {
    const filling = unit.head.subarray(HEADER_BYTES[codec], length - 1);
    return filling.every((byte) => byte === ERASED_BYTE);
  }
  if (codec === "h264" || length > MAX_SIDE_UNIT_BYTES) return false;
  const last = window.view(unit.end - 1, 1)[0];
  return last === STOP_BYTE || last === undefined;
}

/** Whether blank space that goes on past the frame has taken more of its end than padding would. */
function runsIntoBlank(window: StreamWindow, { slices }: NalFrame): boolean {
  const { start, end } = slices[slices.length - 1];
  const tailBytes = MAX_PADDING_BYTES + 1;
  if (end - start <= tailBytes || !isBlank(window.view(end - tailBytes, tailBytes))) return false;
  return isBlank(window.view(end - tailBytes, 2 * tailBytes));
}

/**
 * Uncompressed sound can read as a unit whose length happens to lead to the real frame. A true
 * parameter set is escaped. A maker's message may not be, but ends with its stop bit.
 */
export function hasFalseOpening(window: StreamWindow, start: FrameStart): boolean {
  const { codec } = start.parameters;
  const unit = readUnit(window, start.offset, codec);
  if (unit?.role !== "prefix" || unit.end - unit.start <= MAX_DELIMITER_BYTES) return false;
  const padded = bytesOf(window, unit);
  const bytes = padded.subarray(0, padded.findLastIndex((byte) => byte !== 0) + 1);
  return setKindOf(codec, unit.head[0]) ? findForbidden(bytes) >= 0 : bytes.at(-1) !== STOP_BYTE;
}

/** A thorough test reads every byte. Otherwise only blank sectors are looked for. */
export function hasSoundSlices(
  window: StreamWindow,
  frame: NalFrame,
  isThorough: boolean,
): boolean {
  if (frame.end > window.end || runsIntoBlank(window, frame)) return false;
  return frame.slices.every((unit) => {
    const bytes = bytesOf(window, unit);
    if (hasBlankRun(bytes, SMALLEST_SECTOR)) return false;
    const at = isThorough ? findForbidden(bytes) : -1;
    if (at < 0) return true;
    return bytes.length - at <= MAX_PADDING_BYTES && bytes.subarray(at).every((byte) => byte === 0);
  });
}
