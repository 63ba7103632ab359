import { CardError } from "../base/card-error.js";
import type { ByteSource } from "../media/byte-source.js";
import { LARGE_HEADER_BYTES, readBoxHeader } from "../media/mp4/box.js";
import { videoTrackOf } from "../media/mp4/movie.js";
import { startsPhoto } from "../media/mp4/recognise.js";
import { readMovie, readTopLevel } from "../media/mp4/top-level.js";
import { type Reference, readReference } from "./reference.js";

export const REFERENCE_ADVICE: string =
  "Record a few seconds with the same camera and settings on another card, and give that clip " +
  "to `cardmend fix-video` with --like.";

const REBUILT_CODECS = "H.264, HEVC or Motion JPEG";
/** Another clip with the same settings would be refused too, so the usual advice is of no use. */
const OTHER_CODEC_ADVICE =
  "If the cut-off recording was made with the same settings, no reference will help: keep the " +
  "file and its card as they are, and ask the camera's maker for a repair tool or service. " +
  `If it is in ${REBUILT_CODECS}, give a clip in that format with --like.`;
/** Such a clip is refused for its damaged settings, and not for its codec. */
const NAL_ENTRY_TYPE = /^(avc|hvc|hev|dvh)/;

/** Reads the clip that the user named, or says why it cannot serve. */
export async function requireReference(source: ByteSource, name: string): Promise<Reference> {
  const reference = await readReference(source, name);
  if (reference) return reference;
  const codec = await otherCodecOf(source);
  throw new CardError(
    "bad-reference",
    codec
      ? `cardmend rebuilds only ${REBUILT_CODECS}, and ${name} is in ${codec}. ${OTHER_CODEC_ADVICE}`
      : `${name} is not a finished MP4 or MOV clip in ${REBUILT_CODECS}. ${REFERENCE_ADVICE}`,
  );
}

/** Null unless the source has an index, and video in a codec that is not rebuilt. */
async function otherCodecOf(source: ByteSource): Promise<string | null> {
  if (startsPhoto(await source.read(0, LARGE_HEADER_BYTES))) return null;
  const movie = (await readMovie(source, await readTopLevel(source)))?.movie;
  const video = movie && videoTrackOf(movie);
  if (video?.coding.kind === "prores") return "ProRes";
  if (video?.coding.kind !== "picture") return null;
  return NAL_ENTRY_TYPE.test(readBoxHeader(video.entry)?.type ?? "") ? null : "another format";
}
