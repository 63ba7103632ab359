import { MIB, roundUp } from "../../base/bytes.js";
import { CardError, throwIfCancelled } from "../../base/card-error.js";
import {
  bytesIn,
  type Extent,
  extentEnd,
  joinExtents,
  shiftExtents,
  subtractExtents,
} from "../../base/extents.js";
import type { Pass } from "../../device/read-passes.js";
import { REQUEST_BYTES } from "../../device/read-with-gaps.js";
import type { Region } from "../../device/region.js";
import { CardBytes } from "../../fs/common/card-bytes.js";
import { CHUNK_BYTES, type Destination, type OutputFile } from "../destination.js";
import type { Progress } from "../progress.js";
import type { EarlierState } from "../resume/earlier-state.js";
import type { WorkFolder } from "../resume/work-folder.js";
import type { BufferPool } from "./buffer-pool.js";
import type { Chunk, CopyJob } from "./copy-job.js";

/** A run that is killed reads no more than this of a file again. */
const NOTE_EVERY_BYTES = 64 * MIB;

/** What the steps of one rescue share. */
export interface RescueContext {
  /** The whole card or image. */
  readonly target: Region;
  readonly destination: Destination;
  readonly work: WorkFolder;
  readonly earlier: EarlierState;
  readonly progress: Progress;
  /** Each of `REQUEST_BYTES`. */
  readonly buffers: BufferPool;
}

/** A copy in the work folder, which is filled in one pass or in several. */
export class PartCopy {
  /** The stretches of the file that the copy lacks. */
  missing: readonly Extent[];
  /** Open only while it is being worked on, since thousands may be waiting for a later pass. */
  private file: Promise<OutputFile> | null = null;
  private path: string | null = null;
  private isSampled = false;
  /** The card is read while the chunk before is being written, even that of the file before. */
  private writing: Promise<void> = Promise.resolve();

  constructor(
    public job: CopyJob,
    private readonly context: RescueContext,
  ) {
    const bytes = bytesIn(job.extents);
    this.missing = bytes > 0 ? [{ offset: 0, bytes }] : [];
  }

  /** Takes over what an earlier run copied, if its file is still there. */
  async resume(): Promise<void> {
    const noted = this.context.earlier.parts.get(this.job.key);
    const file = noted && (await this.context.destination.openFile(noted.path, "write"));
    if (!file) return;
    const copied = subtractExtents([{ offset: 0, bytes: file.bytes }], noted.missing);
    this.missing = subtractExtents(this.missing, copied);
    this.path = file.path;
    this.file = Promise.resolve(file);
  }

  /** A carved file adds nothing to the progress: the search counts all of the free space. */
  advance(bytes: number): Promise<void> {
    const { origin, name } = this.job;
    const gained = origin.kind === "carved" ? 0 : bytes;
    return this.context.progress.advance(gained, origin.path ?? name, this.mayStop);
  }

  /** What has been read ahead is saved even after a cancellation. */
  private get mayStop(): boolean {
    return !this.job.ahead?.hasMore;
  }

  open(): Promise<OutputFile> {
    this.file ??= this.openOrCreate();
    return this.file;
  }

  /**
   * Makes one pass over what is missing. After `complete` the last write may still be under way:
   * `missing` is right only once `stored` has resolved.
   */
  async fill(pass: Pass): Promise<"complete" | "incomplete" | "called-off"> {
    const { job } = this;
    const { target, progress, buffers } = this.context;
    const layout = new CardBytes(target, job.extents);
    const supply = pass === "copy" ? job.read : undefined;
    let unnotedBytes = 0;
    let hasGaps = false;
    for (const stretch of chunksOf(this.missing, supply ? CHUNK_BYTES : REQUEST_BYTES)) {
      const buffer = buffers.take();
      const chunk = await (supply ? supply(stretch) : this.read(layout, stretch, pass, buffer));
      await this.writing;
      if (!chunk) return "called-off";
      const gained = stretch.bytes - bytesIn(chunk.gaps);
      hasGaps ||= gained < stretch.bytes;
      unnotedBytes += gained;
      if (unnotedBytes > NOTE_EVERY_BYTES) {
        await this.note();
        unnotedBytes = gained;
      }
      const stored = gained > 0 ? this.store(layout, stretch, chunk) : this.writing;
      this.writing = stored.then(() => buffers.giveBack(buffer));
      this.writing.catch(() => {});
      await this.advance(gained);
    }
    if (this.mayStop) throwIfCancelled(progress.signal);
    if (!hasGaps) return "complete";
    await this.writing;
    return "incomplete";
  }

  stored(): Promise<void> {
    return this.writing;
  }

  /** Notes how far the copy is, for a later run, and closes it. */
  async putAside(): Promise<void> {
    try {
      // A write that failed has been reported, and its stretch is still missing.
      await this.writing.catch(() => {});
      await this.note();
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    await this.writing.catch(() => {});
    const file = await this.file?.catch(() => null);
    this.file = null;
    await file?.close();
  }

  async discard(): Promise<void> {
    await this.close().catch(() => {});
    if (this.path) await this.context.destination.remove(this.path);
  }

  private async note(): Promise<void> {
    const { work } = this.context;
    if (this.file) await work.notePart(this.job.key, await this.file, this.missing);
  }

  private async openOrCreate(): Promise<OutputFile> {
    const { destination, work } = this.context;
    const reopened = this.path && (await destination.openFile(this.path, "write"));
    if (this.path && !reopened) throw partLost(this.path);
    const file = reopened || (await work.createPart(this.job.name));
    this.path = file.path;
    return file;
  }

  private async read(
    layout: CardBytes,
    stretch: Extent,
    pass: Pass,
    buffer: Uint8Array,
  ): Promise<Chunk> {
    const { target, progress } = this.context;
    const { sectorSize } = target.device;
    const ahead = pass === "copy" ? this.job.ahead : undefined;
    const effort = { pass, signal: progress.signal, ahead };
    const gaps: Extent[] = [];
    let at = 0;
    for (const { offset, bytes: length } of layout.locate(stretch.offset, stretch.bytes)) {
      // Reading on to the end of the sector spares a copy of the whole chunk.
      const slack = {
        offset: offset + length,
        bytes: roundUp(offset + length, sectorSize) - (offset + length),
      };
      const into = buffer.subarray(at, at + length + slack.bytes);
      const failed = await target.readAround(offset, into, effort);
      gaps.push(...shiftExtents(subtractExtents(failed, [slack]), stretch.offset + at - offset));
      at += length;
    }
    return { bytes: buffer.subarray(0, stretch.bytes), gaps };
  }

  private async store(layout: CardBytes, stretch: Extent, { bytes, gaps }: Chunk): Promise<void> {
    await (await this.open()).write(stretch.offset, bytes);
    this.missing = joinExtents([...subtractExtents(this.missing, [stretch]), ...gaps]);
    const bytesBeforeGap = gaps.length > 0 ? gaps[0].offset - stretch.offset : stretch.bytes;
    if (this.isSampled || bytesBeforeGap === 0) return;
    this.isSampled = true;
    const [first] = layout.locate(stretch.offset, bytesBeforeGap);
    await this.context.work.offerSample(first.offset, bytes.subarray(0, first.bytes));
  }
}

function* chunksOf(stretches: readonly Extent[], size: number): Generator<Extent> {
  for (const stretch of stretches) {
    const end = extentEnd(stretch);
    for (let offset = stretch.offset; offset < end; offset += size) {
      yield { offset, bytes: Math.min(size, end - offset) };
    }
  }
}

function partLost(path: string): CardError {
  return new CardError(
    "output-failed",
    `The unfinished copy ${path} was removed during the rescue. Run it again with --resume.`,
  );
}
