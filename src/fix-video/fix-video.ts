import { CardError } from "../base/card-error.js";
import { boxFileExtension, startsPhoto } from "../media/mp4/recognise.js";
import { extensionOf, SIGNATURE_BYTES } from "../media/registry.js";
import type { CopyOptions, CopySource, Write } from "./copy.js";
import { mendAvi } from "./mend-avi.js";
import { mendWav } from "./mend-wav.js";
import { rebuildClip } from "./rebuild-clip.js";
import type { Reference } from "./reference.js";
import type { Playable } from "./result.js";

export { chooseReference } from "./fit.js";
export { requireReference } from "./given-reference.js";
export { type Reference, readReference } from "./reference.js";
export type { Playable } from "./result.js";

/**
 * Writes a playable copy of a recording that was cut off. A recording that cannot be rebuilt is
 * refused before the first write, unless its only frames turn out to be damaged.
 */
export async function makePlayable(
  source: CopySource,
  reference: Reference | null,
  write: Write,
  options: CopyOptions = {},
): Promise<Playable> {
  const head = await source.read(0, SIGNATURE_BYTES);
  const extension = extensionOf(head);
  if (extension === "WAV") return mendWav(source, write, options);
  if (extension === "AVI") return mendAvi(source, write, options);
  // Some cameras' unfinished files have no boxes, and so no signature.
  const mayBeClip = extension === null || (boxFileExtension(head) !== null && !startsPhoto(head));
  if (mayBeClip) return rebuildClip(source, reference, write, options);
  throw new CardError(
    "not-a-recording",
    extension === "MTS"
      ? "An AVCHD clip has no index to rebuild. It plays as far as it goes."
      : `It is a ${extension} file. Only MP4, MOV, AVI and WAV recordings can be made playable.`,
  );
}
