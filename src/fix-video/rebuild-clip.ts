import { concatBytes, sameBytes } from "../base/bytes.js";
import { CardError } from "../base/card-error.js";
import type { ByteSource } from "../media/byte-source.js";
import { LARGE_HEADER_BYTES } from "../media/mp4/box.js";
import { pictureSizeOf } from "../media/mp4/sample-entry.js";
import { firstBox, readTopLevel } from "../media/mp4/top-level.js";
import { largeBoxHeader } from "../media/mp4/write-box.js";
import { secondsOf, writeMovie } from "../media/mp4/write-movie.js";
import { Scanner } from "../media/recording/scanner.js";
import { isNalCoding } from "../media/samples/coding.js";
import { Collector } from "./collector.js";
import { type CopyOptions, copyThrough, type Write } from "./copy.js";
import { holdsAacOf, judgeFit } from "./fit.js";
import { REFERENCE_ADVICE } from "./given-reference.js";
import { ownParameters, ownReference, pictureSettings } from "./own-settings.js";
import { type Probe, probeRecording } from "./probe.js";
import { type Reference, readIndexed, scanSettingsOf } from "./reference.js";
import { noFramesError, type Playable } from "./result.js";
import { buildTracks, type Plan } from "./tracks.js";

/** Writes a header, the recording's data as it is, and a new index, in one pass. */
export async function rebuildClip(
  source: ByteSource,
  given: Reference | null,
  write: Write,
  options: CopyOptions,
): Promise<Playable> {
  const plan = await planClip(source, given);
  const { reference } = plan;
  const data = firstBox(await readTopLevel(source), "mdat");
  const dataStart = data ? data.offset + data.headerBytes : 0;
  const dataBytes = source.bytes - dataStart;
  const header = concatBytes([
    reference.fileType,
    largeBoxHeader("mdat", LARGE_HEADER_BYTES + dataBytes),
  ]);

  const scanner = new Scanner(scanSettingsOf(reference));
  const collector = new Collector(reference, header.length - dataStart);
  const collect = (): void => {
    for (let piece = scanner.next(); piece; piece = scanner.next()) collector.take(piece);
  };
  await write(header);
  await copyThrough(source, source.bytes, write, options, (bytes, offset, headroom) => {
    scanner.lend(bytes, headroom);
    collect();
    return bytes.subarray(Math.max(0, dataStart - offset));
  });
  scanner.end();
  collect();

  const { tracks, notes } = buildTracks(collector, plan);
  if (tracks.length === 0) throw noFramesError();
  const index = writeMovie(tracks);
  await write(index);
  const frames = collector.frames.filter(({ isKept }) => isKept).length;
  return {
    bytes: header.length + dataBytes + index.length,
    seconds: secondsOf(tracks[0]),
    frames,
    droppedFrames: collector.frames.length - frames,
    damagedStretches: collector.damagedStretches,
    hasSound: tracks.some(({ format }) => format.handler === "soun"),
    reference: reference.name || null,
    notes,
  };
}

/** The recording's own index is the best source of settings, and its bare stream the last. */
async function planClip(source: ByteSource, given: Reference | null): Promise<Plan> {
  const probe = await probeRecording(source);
  const { summary } = probe;
  const own = await readIndexed(source, "");
  if (!summary.first) {
    // Phones write sound first, so a recording of a moment may hold nothing else.
    const reference = own?.reference ?? given;
    if (!reference || !holdsAacOf(probe, reference)) throw noFramesError();
    return { reference, knownTimes: [], summary };
  }
  if (own && own.video.coding.kind === summary.codec) {
    return {
      reference: own.reference,
      knownTimes: own.video.times.toSorted((a, b) => a - b),
      wasFinished: own.isFinished,
      summary,
    };
  }
  if (given) return planWithReference(probe, given);
  const reference = ownReference(probe);
  if (reference) return { reference, knownTimes: [], summary };
  throw new CardError(
    "needs-reference",
    `The recording does not hold its own settings. ${REFERENCE_ADVICE}`,
  );
}

function planWithReference(probe: Probe, given: Reference): Plan {
  const { misfit, isProven } = judgeFit(probe, given);
  if (misfit) {
    throw new CardError(
      "reference-mismatch",
      `${given.name} cannot serve as the reference, because ${misfit}. ${REFERENCE_ADVICE}`,
    );
  }
  const reference = withOwnParameters(probe, given);
  return { reference, knownTimes: [], summary: probe.summary, isUnproven: !isProven };
}

function withOwnParameters(probe: Probe, reference: Reference): Reference {
  const parameters = ownParameters(probe);
  const { coding, entry } = reference.video;
  if (!parameters || !isNalCoding(coding)) return reference;
  const own = [...parameters.unitsOf("sequence"), ...parameters.unitsOf("picture")];
  // The reference's entry says more, such as the colour space, so it stays where it can.
  const isSame = own.every((unit) => coding.parameterSets.some((other) => sameBytes(unit, other)));
  if (isSame) return reference;
  const picture = pictureSettings(parameters, pictureSizeOf(entry));
  return { ...reference, video: { ...reference.video, ...picture } };
}
