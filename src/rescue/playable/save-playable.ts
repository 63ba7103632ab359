import { isCardError } from "../../base/card-error.js";
import type { ErrorCode } from "../../base/error-codes/table.js";
import { countOf } from "../../base/wording.js";
import { makePlayable, type Playable, readReference } from "../../fix-video/fix-video.js";
import { groupBy } from "../../fs/common/group-by.js";
import type { ByteSource } from "../../media/byte-source.js";
import { withRemark } from "../copy/copy-job.js";
import { timesIn } from "../copy/file-times.js";
import type { Saver } from "../copy/saver.js";
import { NO_TIMES, type OutputFile, withSavedFile } from "../destination.js";
import type { LiveTask } from "../live/live-jobs.js";
import type { RescuedFile } from "../result.js";
import { References } from "./references.js";
import { isRecordingName, mayNotPlay } from "./unfinished.js";

const NO_REFERENCE =
  "No finished clip on the card has the same settings. To make it play, record a few seconds with " +
  "the same settings on another card, and run `cardmend fix-video` with --like that clip.";

/** What is added to a clip's reason when it gets no playable copy. */
const REFUSALS: Partial<Record<ErrorCode, string>> = {
  "needs-reference": NO_REFERENCE,
  "reference-mismatch": NO_REFERENCE,
  "no-frames":
    "It has no whole frame of H.264, HEVC or Motion JPEG, so no playable copy could be made.",
  "not-a-recording": "",
  "not-saved": "A playable copy would be too large for this disk.",
};

interface Clip {
  readonly key: string;
  readonly file: RescuedFile;
  readonly savedAs: string;
}

/**
 * Saves `NAME (playable).MP4` beside each recording that has no index. It works from the saved
 * copies, so a failing card is not read again.
 */
export async function savePlayableCopies(
  saver: Saver,
  leftOut: readonly LiveTask[],
): Promise<void> {
  const { destination, earlier } = saver.context;
  const references = new References(saver.context, saver.files, leftOut);
  for (const clip of longestCopies(saver)) {
    const key = `${clip.key}|playable`;
    const saved = earlier.saved.get(key);
    if (saved) saver.list(key, saved);
    if (saved || !mayNotPlay(clip.file)) continue;
    try {
      await withSavedFile(destination, clip.savedAs, async (copy) => {
        // A damaged clip that still has its index plays as well as a rebuilt one would.
        const hasIndex = clip.file.state !== "unfinished" && (await readReference(copy, ""));
        if (!hasIndex) await rebuild(clip, copy, key, references, saver);
      });
    } catch (error) {
      const refusal = isCardError(error) ? REFUSALS[error.code] : undefined;
      if (refusal === undefined) throw error;
      saver.list(clip.key, { ...clip.file, reason: `${clip.file.reason} ${refusal}`.trim() });
    }
  }
}

/** A recording may have been saved both as it stands and joined to its tail. */
function longestCopies(saver: Saver): Clip[] {
  const clips = saver.entries.flatMap(([key, file]) => {
    const { savedAs, savedBytes } = file;
    return savedAs && savedBytes > 0 && isRecordingName(savedAs) ? [{ key, file, savedAs }] : [];
  });
  return [...groupBy(clips, ({ file }) => file.offset).values()].map((copies) =>
    copies.reduce((a, b) => (b.file.savedBytes > a.file.savedBytes ? b : a)),
  );
}

async function rebuild(
  { file, savedAs }: Clip,
  copy: ByteSource,
  key: string,
  references: References,
  saver: Saver,
): Promise<void> {
  const { destination, work, progress } = saver.context;
  const slash = savedAs.lastIndexOf("/");
  const name = playableName(savedAs.slice(slash + 1));
  const subject = `making ${name}`;
  await progress.advance(0, subject);
  const reference = await references.findFor(copy, file.offset ?? 0);
  await destination.requireRoom([copy.bytes]);
  const part = await work.createPart(name);
  try {
    const write = async (bytes: Uint8Array): Promise<void> => {
      await part.write(part.bytes, bytes);
      await progress.advance(0, subject);
    };
    const playable = await makePlayable(copy, reference, write, { signal: progress.signal });
    const times = await timesIn(copy);
    await part.sync();
    await part.close();
    const beside =
      slash < 0 ? null : await destination.openFolder(savedAs.slice(0, slash), NO_TIMES);
    const to = { folder: beside ?? destination, name, times };
    await saver.place(key, part.path, to, describe(file, part, playable));
  } catch (error) {
    await part.close();
    await destination.remove(part.path);
    throw error;
  }
}

function playableName(savedName: string): string {
  const name = withRemark(savedName.replace(/ \((joined|partial)\)(?=\.\w+$)/, ""), "playable");
  return /\.(AVI|WAV)$/i.test(name) ? name : name.replace(/\.\w+$/, ".MP4");
}

function describe(clip: RescuedFile, { bytes }: OutputFile, playable: Playable): RescuedFile {
  const length = countOf(Math.max(1, Math.round(playable.seconds)), "second");
  const reason = [`A copy of ${clip.savedAs} that plays for ${length}.`, ...playable.notes].join(
    " ",
  );
  const sizes = { bytes, savedBytes: bytes, unreadableBytes: 0 };
  return { ...clip, ...sizes, kind: "playable", state: "rebuilt", reason };
}
