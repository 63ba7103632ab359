import { AAC_FRAME_SAMPLES } from "../media/aac/config.js";
import { secondsOf, type WrittenTrack } from "../media/mp4/write-movie.js";
import type { FrameRate } from "../media/nal/syntax.js";
import type { Collector } from "./collector.js";
import { guessAacFormat, guessFrameRate } from "./guess-rates.js";
import type { StreamSummary } from "./probe.js";
import type { Reference } from "./reference.js";
import { videoTrack } from "./timeline.js";

export interface Plan {
  readonly reference: Reference;
  /** When the frames that the recording's own index lists are shown, in order. */
  readonly knownTimes: readonly number[];
  readonly summary: StreamSummary;
}

const NOTE = {
  noPicture: "No whole frame of the picture was found, so the copy has only the sound.",
  frameRate: "The recording does not state its frame rate, so that is a guess.",
  otherSound: "Its sound is in a form that cannot be rebuilt, and was left out.",
  unknownSound: "If it had sound, that takes a finished clip from the same camera to rebuild.",
  outOfStep:
    "The sound and the picture differ in length. The reference may have another frame rate.",
};
/** Sound is written up to two chunks ahead of the picture, or behind it. */
const STEP_TOLERANCE = { seconds: 0.3, chunks: 2, share: 0.03 };
/** With no reference, AAC counts if there is half of what 44.1 kHz gives. Less is chance. */
const LEAST_SAMPLES_PER_SECOND = 22_050;

/** The video track, if any frame is kept, then those of sound. */
export function buildTracks(
  collector: Collector,
  plan: Plan,
): { tracks: WrittenTrack[]; notes: string[] } {
  const { reference, knownTimes } = plan;
  const notes: string[] = [];
  let rate = { timescale: reference.video.timescale, duration: reference.frameDuration };
  if (rate.duration === 0) {
    rate = guessFrameRate(collector.frames);
    notes.push(NOTE.frameRate);
  }
  const sounds = soundTracks(collector, plan, rate);
  if (!collector.frames.some(({ isKept }) => isKept))
    return { tracks: sounds, notes: [NOTE.noPicture] };
  const [sound] = sounds;
  const samplesPerTick =
    sound && (collector.pcm.tracks.length > 0 ? 1 : AAC_FRAME_SAMPLES / Number(sound.durations));
  const video = videoTrack({ ...reference.video, timescale: rate.timescale }, collector.frames, {
    frameDuration: rate.duration,
    knownTimes,
    ticksPerSample: sound ? rate.timescale / sound.format.timescale / samplesPerTick : 0,
  });

  if (reference.hasOtherSound) notes.push(NOTE.otherSound);
  else if (!sound && plan.summary.gapBytes > 0 && !reference.interleaving.isBare)
    notes.push(NOTE.unknownSound);
  if (sound && !areInStep(video, sound)) notes.push(NOTE.outOfStep);
  return { tracks: [video, ...sounds], notes };
}

function areInStep(video: WrittenTrack, sound: WrittenTrack): boolean {
  const longestChunk = (track: WrittenTrack): number => {
    const { counts, samples } = track.chunks;
    return (secondsOf(track) * counts.reduce((most, count) => Math.max(most, count))) / samples;
  };
  const { seconds, chunks, share } = STEP_TOLERANCE;
  const chunkSeconds = Math.max(longestChunk(video), longestChunk(sound));
  const tolerance = seconds + chunks * chunkSeconds + share * secondsOf(video);
  return Math.abs(secondsOf(sound) - secondsOf(video)) <= tolerance;
}

function soundTracks(
  { aac, pcm, frames }: Collector,
  { reference, summary }: Plan,
  rate: FrameRate,
): WrittenTrack[] {
  const [format] = reference.sounds;
  if (format?.coding.kind === "pcm") return pcm.tracks.filter(({ chunks }) => chunks.samples > 0);
  if (aac.sizes.length === 0) return [];
  if (format?.coding.kind === "aac") {
    const durations = Math.round(
      (AAC_FRAME_SAMPLES * format.timescale) / format.coding.config.sampleRate,
    );
    return [{ ...aac, format, durations: Math.max(1, durations) }];
  }
  const seconds = (frames.length * rate.duration) / rate.timescale;
  const isChance = aac.sizes.length * AAC_FRAME_SAMPLES < LEAST_SAMPLES_PER_SECOND * seconds;
  if (reference.hasOtherSound || isChance || summary.soundChannels === 0) return [];
  const guessed = guessAacFormat(frames, rate, summary.soundChannels);
  return [{ ...aac, format: guessed, durations: AAC_FRAME_SAMPLES }];
}
