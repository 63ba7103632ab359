import { chooseReference, type Reference, readReference } from "../../fix-video/fix-video.js";
import { CardBytes } from "../../fs/common/card-bytes.js";
import type { ByteSource } from "../../media/byte-source.js";
import type { RescueContext } from "../copy/part-copy.js";
import { withSavedFile } from "../destination.js";
import type { LiveTask } from "../live/live-jobs.js";
import type { RescuedFile } from "../result.js";
import { isRecordingName } from "./unfinished.js";

/** Indexes are read this many at a time, until one fits. */
const BATCH_SIZE = 8;
const MAX_TRIED = 256;

interface Candidate {
  readonly offset: number;
  read(): Promise<Reference | null>;
}

/** The card's finished clips, any of which may show how an unfinished one was recorded. */
export class References {
  private readonly candidates: Candidate[] = [];
  private readonly known = new Map<Candidate, Reference | null>();

  /** A clip that was saved is read from its copy, and one that was `leftOut` from the card. */
  constructor(
    { destination, target, progress }: RescueContext,
    saved: readonly RescuedFile[],
    leftOut: readonly LiveTask[],
  ) {
    for (const { savedAs, offset, state } of saved) {
      if (!savedAs || offset === null || state === "unfinished" || !isRecordingName(savedAs))
        continue;
      const read = (): Promise<Reference | null> =>
        withSavedFile(destination, savedAs, (copy) => readReference(copy, savedAs));
      this.candidates.push({ offset, read });
    }
    for (const { item, data } of leftOut) {
      if (data.offset === null || !isRecordingName(item.name)) continue;
      const read = (): Promise<Reference | null> =>
        readReference(new CardBytes(target, data.extents, { signal: progress.signal }), item.name);
      this.candidates.push({ offset: data.offset, read });
    }
  }

  /** Clips that lie close together were mostly recorded one after another, so the nearest go first. */
  async findFor(clip: ByteSource, offset: number): Promise<Reference | null> {
    const distance = (candidate: Candidate): number => Math.abs(candidate.offset - offset);
    const nearest = this.candidates
      .toSorted((a, b) => distance(a) - distance(b))
      .slice(0, MAX_TRIED);
    for (let first = 0; first < nearest.length; first += BATCH_SIZE) {
      const batch: Reference[] = [];
      for (const candidate of nearest.slice(first, first + BATCH_SIZE)) {
        if (!this.known.has(candidate)) this.known.set(candidate, await candidate.read());
        const reference = this.known.get(candidate);
        if (reference) batch.push(reference);
      }
      const chosen = await chooseReference(clip, batch);
      if (chosen) return chosen;
    }
    return null;
  }
}
