import { concatBytes, MIB } from "../base/bytes.js";
import type { ByteSource } from "../media/byte-source.js";
import type { NalFrame } from "../media/recording/nal-frame.js";
import { Scanner, type ScanSettings } from "../media/recording/scanner.js";
import { USUAL_AAC } from "../media/recording/sound-frames.js";

/** What a scan of a recording's start found. */
export interface Survey {
  codec: "h264" | "hevc" | "jpeg" | null;
  frames: number;
  /** Frames that did not count on from the one before. */
  breaks: number;
  /** The first key frame, or the first JPEG. */
  first: { offset: number; end: number; nal: NalFrame | null } | null;
  /** The first few key frames, unless it is Motion JPEG. */
  keys: NalFrame[];
  soundBytes: number;
  soundChannels: number;
  /** Between frames, and of no known form. */
  gapBytes: number;
}

/** A recording's first seconds, and what they show with no settings given. */
export interface Probe {
  readonly pieces: readonly Uint8Array[];
  readonly survey: Survey;
}

const PIECE_BYTES = MIB;
/** Long enough for the first chunk of sound, which may come after a second of frames. */
const ENOUGH = { frames: 64, bytes: 16 * MIB };
const KEPT_KEYS = 3;
const MAX_PROBE_BYTES = 48 * MIB;

function emptySurvey(): Survey {
  return {
    codec: null,
    frames: 0,
    breaks: 0,
    first: null,
    keys: [],
    soundBytes: 0,
    soundChannels: 0,
    gapBytes: 0,
  };
}

function addFindings(survey: Survey, scanner: Scanner): void {
  let wasBroken = false;
  for (let piece = scanner.next(); piece; piece = scanner.next()) {
    const isInFrame = piece.kind === "end" || wasBroken;
    wasBroken = piece.kind === "broken";
    if (survey.frames > 0 && !isInFrame) survey.gapBytes += piece.gap;
    if (piece.kind === "sound") {
      survey.soundBytes += piece.end - piece.offset;
      survey.soundChannels = Math.max(survey.soundChannels, piece.channels);
    }
    if (piece.kind !== "frame") continue;
    const codec = piece.nal?.parameters.codec ?? "jpeg";
    // A thumbnail may come before the real frames.
    if (codec !== survey.codec) Object.assign(survey, { codec, frames: 0, breaks: 0, first: null });
    if (!piece.continues && survey.frames > 0) survey.breaks++;
    survey.frames++;
    if (piece.nal?.isKey ?? true) survey.first ??= piece;
    if (piece.nal?.isKey && survey.keys.length < KEPT_KEYS) survey.keys.push(piece.nal);
  }
}

export async function probeRecording(source: ByteSource): Promise<Probe> {
  const scanner = new Scanner({ aac: USUAL_AAC, isThorough: false });
  const survey = emptySurvey();
  const pieces: Uint8Array[] = [];
  for (let at = 0; at < Math.min(source.bytes, MAX_PROBE_BYTES); at += PIECE_BYTES) {
    const hasEnough = survey.frames >= ENOUGH.frames || (at >= ENOUGH.bytes && survey.frames > 1);
    if (survey.first && hasEnough) break;
    pieces.push(await source.read(at, Math.min(PIECE_BYTES, source.bytes - at)));
    scanner.push(pieces[pieces.length - 1]);
    addFindings(survey, scanner);
  }
  scanner.end();
  addFindings(survey, scanner);
  return { pieces, survey };
}

/** Scans the same bytes again, with the settings that they are thought to have. */
export function surveyWith({ pieces }: Probe, settings: ScanSettings): Survey {
  const scanner = new Scanner(settings);
  const survey = emptySurvey();
  for (const piece of pieces) {
    scanner.push(piece);
    addFindings(survey, scanner);
  }
  scanner.end();
  addFindings(survey, scanner);
  return survey;
}

export function probedBytes({ pieces }: Probe, start: number, end: number): Uint8Array {
  const parts = pieces.map((piece, index) => {
    const base = index * PIECE_BYTES;
    return piece.subarray(Math.max(0, start - base), Math.max(0, end - base));
  });
  return concatBytes(parts);
}
