import { box, fullBox, uint16s, uint32s, uint64s, zeros } from "./write-box.js";

/** What a track is, apart from its samples. */
export interface TrackFormat {
  readonly handler: string;
  readonly timescale: number;
  /** The whole sample entry box. */
  readonly entry: Uint8Array;
  /** The track header's matrix, width and height, which turn and size the picture. */
  readonly geometry: Uint8Array;
}

/** Where a track's samples lie in the file. Neighbours share a chunk. */
export class ChunkList {
  readonly offsets: number[] = [];
  readonly counts: number[] = [];
  samples = 0;
  private end = -1;

  add(offset: number, bytes: number, samples = 1): void {
    if (offset === this.end) {
      this.counts[this.counts.length - 1] += samples;
    } else {
      this.offsets.push(offset);
      this.counts.push(samples);
    }
    this.samples += samples;
    this.end = offset + bytes;
  }
}

export interface WrittenTrack {
  readonly format: TrackFormat;
  readonly chunks: ChunkList;
  /** One number stands for every sample, here and in `durations`. */
  readonly sizes: number | readonly number[];
  readonly durations: number | readonly number[];
  /** How long after its decoding each sample is shown. */
  readonly compositionOffsets?: readonly number[];
  /** Counted from 1. Left out if every sample is one. */
  readonly keyFrames?: readonly number[];
}

/** From 1904, where a movie's clock starts, to 1970. */
export const MOVIE_EPOCH_SECONDS = 2_082_844_800;
const MOVIE_TIMESCALE = 1000;
const FIXED_ONE = 0x10000;
const IDENTITY = uint32s([FIXED_ONE, 0, 0, 0, FIXED_ONE, 0, 0, 0, 0x40000000]);
const FULL_VOLUME = 0x100;
const ENABLED_IN_MOVIE = 3;
const SELF_CONTAINED = 1;
const UNDETERMINED_LANGUAGE = 0x55c4;
const WIDE = 1;
const MAX_UINT32 = 0xffffffff;
const MOVIE_HEADER_RESERVED = { afterVolume: 10, afterMatrix: 24 };
const HANDLER_RESERVED_AND_NAME = 13;

export function uprightGeometry(width: number, height: number): Uint8Array {
  return Uint8Array.of(...IDENTITY, ...uint16s([width, 0, height, 0]));
}

/** The `moov` box. `taken` is in milliseconds since 1970. */
export function writeMovie(tracks: readonly WrittenTrack[], taken?: number): Uint8Array {
  const created = taken === undefined ? 0 : Math.floor(taken / 1000) + MOVIE_EPOCH_SECONDS;
  const dates = uint64s([created, created]);
  const header = fullBox(
    "mvhd",
    WIDE,
    0,
    dates,
    uint32s([MOVIE_TIMESCALE]),
    uint64s([Math.max(...tracks.map(movieTicksOf))]),
    uint16s([1, 0, FULL_VOLUME]),
    zeros(MOVIE_HEADER_RESERVED.afterVolume),
    IDENTITY,
    zeros(MOVIE_HEADER_RESERVED.afterMatrix),
    uint32s([tracks.length + 1]),
  );
  return box("moov", header, ...tracks.map((track, index) => trackBox(track, index + 1, dates)));
}

function ticksOf({ durations, chunks }: WrittenTrack): number {
  if (typeof durations === "number") return durations * chunks.samples;
  return durations.reduce((sum, duration) => sum + duration, 0);
}

export function secondsOf(track: WrittenTrack): number {
  return ticksOf(track) / track.format.timescale;
}

function movieTicksOf(track: WrittenTrack): number {
  return Math.ceil(secondsOf(track) * MOVIE_TIMESCALE);
}

function trackBox(track: WrittenTrack, id: number, dates: Uint8Array): Uint8Array {
  const { handler, timescale, geometry } = track.format;
  const isSound = handler === "soun";
  const header = fullBox(
    "tkhd",
    WIDE,
    ENABLED_IN_MOVIE,
    dates,
    uint32s([id, 0]),
    uint64s([movieTicksOf(track), 0]),
    uint16s([0, 0, isSound ? FULL_VOLUME : 0, 0]),
    geometry,
  );
  const timing = [dates, uint32s([timescale]), uint64s([ticksOf(track)])];
  const media = box(
    "mdia",
    fullBox("mdhd", WIDE, 0, ...timing, uint16s([UNDETERMINED_LANGUAGE, 0])),
    fullBox("hdlr", 0, 0, uint32s([0]), handler, zeros(HANDLER_RESERVED_AND_NAME)),
    box(
      "minf",
      isSound ? fullBox("smhd", 0, 0, uint32s([0])) : fullBox("vmhd", 0, 1, uint32s([0, 0])),
      box("dinf", fullBox("dref", 0, 0, uint32s([1]), fullBox("url ", 0, SELF_CONTAINED))),
      sampleTable(track),
    ),
  );
  return box("trak", header, ...editList(track), media);
}

/** Reordered frames are all shown late by the same time, which an edit takes off again. */
function editList(track: WrittenTrack): Uint8Array[] {
  const delay = track.compositionOffsets?.[0];
  if (!delay) return [];
  const edit = [uint64s([movieTicksOf(track), delay]), uint32s([FIXED_ONE])];
  return [box("edts", fullBox("elst", WIDE, 0, uint32s([1]), ...edit))];
}

function table(type: string, columns: number, values: readonly number[]): Uint8Array {
  return fullBox(type, 0, 0, uint32s([values.length / columns]), uint32s(values));
}

/** Pairs of a count and a value. */
function runLengths(values: readonly number[]): number[] {
  const runs: number[] = [];
  for (const value of values) {
    if (runs.at(-1) === value) runs[runs.length - 2]++;
    else runs.push(1, value);
  }
  return runs;
}

function sampleTable(track: WrittenTrack): Uint8Array {
  const { format, chunks, sizes, durations, compositionOffsets, keyFrames } = track;
  const times = typeof durations === "number" ? [chunks.samples, durations] : runLengths(durations);
  const chunkRuns = chunks.counts.flatMap((count, index) =>
    count === chunks.counts[index - 1] ? [] : [index + 1, count, 1],
  );
  const sizeTable =
    typeof sizes === "number"
      ? [uint32s([sizes, chunks.samples])]
      : [uint32s([0, sizes.length]), uint32s(sizes)];
  const isLarge = (chunks.offsets.at(-1) ?? 0) > MAX_UINT32;
  return box(
    "stbl",
    fullBox("stsd", 0, 0, uint32s([1]), format.entry),
    table("stts", 2, times),
    ...(compositionOffsets ? [table("ctts", 2, runLengths(compositionOffsets))] : []),
    ...(keyFrames ? [table("stss", 1, keyFrames)] : []),
    table("stsc", 3, chunkRuns),
    fullBox("stsz", 0, 0, ...sizeTable),
    isLarge
      ? fullBox("co64", 0, 0, uint32s([chunks.offsets.length]), uint64s(chunks.offsets))
      : table("stco", 1, chunks.offsets),
  );
}
