import { asciiBytes, concatBytes } from "../base/bytes.js";
import { box, uint32s } from "../media/mp4/write-box.js";
import { aacEntry, avcConfiguration, visualEntry } from "../media/mp4/write-entries.js";
import {
  ChunkList,
  uprightGeometry,
  type WrittenTrack,
  writeMovie,
} from "../media/mp4/write-movie.js";
import {
  MACROBLOCK_SIDE,
  type PictureSettings,
  pictureParameters,
  sequenceParameters,
} from "./h264-encoder.js";

export const FRAMES_PER_SECOND = 25;
export const SOUND = { sampleRate: 48_000, frameSamples: 1024 } as const;
/** AAC-LC at 48 kHz, in mono. */
const SOUND_CONFIG = Uint8Array.of(0x11, 0x88);
const TICKS_PER_FRAME = 1000;

export interface ClipSample {
  readonly kind: "key" | "frame" | "sound";
  readonly bytes: Uint8Array;
}

export interface Footage {
  readonly settings: PictureSettings;
  readonly samples: readonly ClipSample[];
  readonly taken?: number;
}

/** With `none`, the clip is as a camera leaves it when the power fails. */
export function clipFile(footage: Footage, index: "first" | "last" | "none"): Uint8Array {
  const fileType = box("ftyp", "mp42", uint32s([0]), "mp42isom");
  const data = concatBytes(footage.samples.map(({ bytes }) => bytes));
  const openHeader = concatBytes([uint32s([0]), asciiBytes("mdat")]);
  if (index === "none") return concatBytes([fileType, openHeader, data]);

  const dataStart = fileType.length + openHeader.length;
  const movie = indexOf(footage, dataStart);
  if (index === "last") return concatBytes([fileType, box("mdat", data), movie]);
  return concatBytes([fileType, indexOf(footage, dataStart + movie.length), box("mdat", data)]);
}

function indexOf({ settings, samples, taken }: Footage, dataStart: number): Uint8Array {
  const video = { chunks: new ChunkList(), sizes: [] as number[], keyFrames: [] as number[] };
  const sound = { chunks: new ChunkList(), sizes: [] as number[] };
  let offset = dataStart;
  for (const { kind, bytes } of samples) {
    const track = kind === "sound" ? sound : video;
    track.chunks.add(offset, bytes.length);
    track.sizes.push(bytes.length);
    if (kind === "key") video.keyFrames.push(video.sizes.length);
    offset += bytes.length;
  }

  const width = settings.columns * MACROBLOCK_SIDE;
  const height = settings.rows * MACROBLOCK_SIDE;
  const configuration = avcConfiguration(sequenceParameters(settings), [pictureParameters()]);
  const videoFormat = {
    handler: "vide",
    timescale: FRAMES_PER_SECOND * TICKS_PER_FRAME,
    entry: visualEntry("avc1", { width, height }, configuration),
    geometry: uprightGeometry(width, height),
  };
  const soundFormat = {
    handler: "soun",
    timescale: SOUND.sampleRate,
    entry: aacEntry(1, SOUND.sampleRate, SOUND_CONFIG),
    geometry: uprightGeometry(0, 0),
  };
  const tracks: WrittenTrack[] = [{ ...video, format: videoFormat, durations: TICKS_PER_FRAME }];
  if (sound.sizes.length > 0) {
    tracks.push({ ...sound, format: soundFormat, durations: SOUND.frameSamples });
  }
  return writeMovie(tracks, taken);
}
