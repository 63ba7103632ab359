import { sameBytes } from "../../base/bytes.js";
import { BitReader } from "../bit-reader.js";
import { readH264PictureSet, readH264Sequence } from "./h264-sets.js";
import { type H264Sets, readH264Slice } from "./h264-slice.js";
import { readHevcPictureSet } from "./hevc-picture-set.js";
import { readHevcSequence } from "./hevc-sequence.js";
import { type HevcSets, readHevcSlice } from "./hevc-slice.js";
import type { PictureSet, Sequence, Sets, Slice } from "./syntax.js";
import { H264_TYPE, HEVC_TYPE, type NalCodec, payloadOf, typeOf } from "./units.js";

export type SetKind = "video" | "sequence" | "picture";

const SET_KINDS: Record<NalCodec, Record<number, SetKind>> = {
  h264: { [H264_TYPE.sps]: "sequence", [H264_TYPE.pps]: "picture" },
  hevc: { [HEVC_TYPE.vps]: "video", [HEVC_TYPE.sps]: "sequence", [HEVC_TYPE.pps]: "picture" },
};
const READERS = {
  h264: { sequence: readH264Sequence, picture: readH264PictureSet },
  hevc: { sequence: readHevcSequence, picture: readHevcPictureSet },
};
export const MAX_SET_BYTES = 4096;
/** Enough for every field that `readSlice` reads. */
export const SLICE_HEAD_BYTES = 24;

export function setKindOf(codec: NalCodec, firstByte: number): SetKind | undefined {
  return SET_KINDS[codec][typeOf(codec, firstByte)];
}

/** The parameter sets that a stream has been given. Never changed: `with` makes a new one. */
export class Parameters implements Sets<Sequence, PictureSet> {
  private constructor(
    readonly codec: NalCodec,
    readonly sequences: ReadonlyMap<number, Sequence> = new Map(),
    readonly pictures: ReadonlyMap<number, PictureSet> = new Map(),
    private readonly units: ReadonlyMap<string, Uint8Array> = new Map(),
  ) {}

  /** Leaves out the units that are no parameter sets, or are malformed. */
  static of(codec: NalCodec, units: readonly Uint8Array[] = []): Parameters {
    return units.reduce((sets, unit) => sets.with(unit) ?? sets, new Parameters(codec));
  }

  /** Null if the unit is not a well-formed parameter set. */
  with(unit: Uint8Array): Parameters | null {
    const { codec, sequences, pictures } = this;
    const kind = setKindOf(codec, unit[0]);
    if (!kind || unit.length > MAX_SET_BYTES) return null;
    for (const known of this.units.values()) if (sameBytes(known, unit)) return this;

    const unitsWith = (id: number): Map<string, Uint8Array> =>
      new Map(this.units).set(`${kind} ${id}`, new Uint8Array(unit));
    if (kind === "video") return new Parameters(codec, sequences, pictures, unitsWith(0));
    const set = READERS[codec][kind](new BitReader(payloadOf(codec, unit)));
    if (!set) return null;
    return "sequenceId" in set
      ? new Parameters(codec, sequences, new Map(pictures).set(set.id, set), unitsWith(set.id))
      : new Parameters(codec, new Map(sequences).set(set.id, set), pictures, unitsWith(set.id));
  }

  unitsOf(kind: SetKind): Uint8Array[] {
    return [...this.units.values()].filter((unit) => setKindOf(this.codec, unit[0]) === kind);
  }

  /** Takes the start of a slice's unit, and leaves `bits` after the fields that it read. */
  readSlice(unit: Uint8Array, bits = new BitReader(payloadOf(this.codec, unit))): Slice | null {
    // Each codec's readers made these, so they are of that codec's types.
    const sets = { sequences: this.sequences, pictures: this.pictures };
    return this.codec === "h264"
      ? readH264Slice(unit[0], bits, sets as H264Sets)
      : readHevcSlice(unit, bits, sets as HevcSets);
  }
}
