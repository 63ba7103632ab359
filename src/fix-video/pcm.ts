import { roundDown, roundUp } from "../base/bytes.js";
import { type Extent, extentEnd } from "../base/extents.js";
import { ChunkList, type WrittenTrack } from "../media/mp4/write-movie.js";
import type { Interleaving } from "./interleaving.js";
import type { TrackSettings } from "./reference.js";

/** Uncompressed sound has no framing, so it is taken from the gaps between all that has. */
export class PcmTracks {
  readonly tracks: readonly (WrittenTrack & { sizes: number })[];
  /** One sample of every channel of every track. */
  private readonly frameBytes: number;
  private longest: number;

  constructor(
    sounds: readonly TrackSettings[],
    private readonly layout: Interleaving,
    /** From an offset in the recording to the same place in the copy. */
    private readonly shift: number,
  ) {
    this.tracks = sounds.flatMap((format) =>
      format.coding.kind === "pcm"
        ? [{ format, chunks: new ChunkList(), sizes: format.coding.frameBytes, durations: 1 }]
        : [],
    );
    this.frameBytes = this.tracks.reduce((sum, { sizes }) => sum + sizes, 0);
    this.longest = layout.pcmLengths[0] ?? 0;
  }

  takeGap(gap: Extent): void {
    const { isFlushBefore, isFlushAfter, pcmAlignment, pcmLengths } = this.layout;
    const end = extentEnd(gap);
    const start = isFlushBefore || isFlushAfter ? gap.offset : roundUp(gap.offset, pcmAlignment);
    const room = end - start;
    const usual =
      isFlushBefore && isFlushAfter ? room : pcmLengths.find((length) => length <= room);
    if (usual === undefined) return;
    const bytes = roundDown(usual, this.frameBytes);
    this.add(isFlushAfter ? end - bytes : start, bytes);
  }

  /** The recording stopped within this gap, unless the gap is too long to be sound at all. */
  takeLastGap({ offset, bytes }: Extent): void {
    const isKnown = this.layout.isFlushBefore && this.tracks.length === 1;
    if (isKnown && bytes <= 2 * this.longest) this.add(offset, roundDown(bytes, this.frameBytes));
  }

  /** Several tracks follow one another, each with the same number of samples. */
  private add(start: number, bytes: number): void {
    if (!(bytes > 0)) return;
    this.longest = Math.max(this.longest, bytes);
    let offset = start + this.shift;
    for (let left = bytes / this.frameBytes; left > 0; ) {
      const samples = Math.min(left, this.layout.turnSamples ?? left);
      for (const { chunks, sizes } of this.tracks) {
        chunks.add(offset, samples * sizes, samples);
        offset += samples * sizes;
      }
      left -= samples;
    }
  }
}
