import { MIB } from "../../base/bytes.js";
import { CardError, throwIfCancelled } from "../../base/card-error.js";
import { bytesIn, type Extent, extentEnd, subtractExtents } from "../../base/extents.js";
import { joinExtents, shiftExtents } from "../../device/extent-lists.js";
import type { Pass } from "../../device/read-passes.js";
import type { Region } from "../../device/region.js";
import { CardBytes } from "../../fs/common/card-bytes.js";
import { CHUNK_BYTES, type Destination, type OutputFile } from "../destination.js";
import type { Progress } from "../progress.js";
import type { EarlierState } from "../resume/earlier-state.js";
import type { WorkFolder } from "../resume/work-folder.js";
import type { Chunk, CopyJob } from "./copy-job.js";

/** A request costs a reader about a millisecond, which is a quarter of a MiB at full speed. */
const REQUEST_BYTES = 4 * MIB;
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
}

/** A copy in the work folder, which is filled in one pass or in several. */
export class PartCopy {
  /** The stretches of the file that the copy lacks. */
  missing: readonly Extent[];
  /** Open only while it is being worked on, since thousands may be waiting for a later pass. */
  private file: Promise<OutputFile> | null = null;
  private path: string | null = null;
  private isSampled = false;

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
    return this.context.progress.advance(origin.kind === "carved" ? 0 : bytes, origin.path ?? name);
  }

  open(): Promise<OutputFile> {
    this.file ??= this.openOrCreate();
    return this.file;
  }

  /** Makes one pass over what is missing. False if the job was called off. */
  async fill(pass: Pass): Promise<boolean> {
    const { job } = this;
    const { target, progress } = this.context;
    const layout = new CardBytes(target, job.extents);
    const isSupplied = pass === "copy" && job.read !== undefined;
    // The card is read while the chunk before is being written.
    let writing: Promise<void> = Promise.resolve();
    let unnotedBytes = 0;
    try {
      for (const stretch of chunksOf(this.missing, isSupplied ? CHUNK_BYTES : REQUEST_BYTES)) {
        const chunk = await (isSupplied ? job.read?.(stretch) : this.read(layout, stretch, pass));
        if (!chunk) return false;
        await writing;
        const gained = stretch.bytes - bytesIn(chunk.gaps);
        unnotedBytes += gained;
        if (unnotedBytes > NOTE_EVERY_BYTES) {
          await this.note();
          unnotedBytes = gained;
        }
        if (gained > 0) writing = this.store(layout, stretch, chunk);
        writing.catch(() => {});
        await this.advance(gained);
      }
    } finally {
      await writing;
    }
    throwIfCancelled(progress.signal);
    return true;
  }

  /** Notes how far the copy is, for a later run, and closes it. */
  async putAside(): Promise<void> {
    try {
      await this.note();
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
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

  private async read(layout: CardBytes, stretch: Extent, pass: Pass): Promise<Chunk> {
    const { target, progress } = this.context;
    const bytes = new Uint8Array(stretch.bytes);
    const gaps: Extent[] = [];
    let at = 0;
    for (const { offset, bytes: length } of layout.locate(stretch.offset, stretch.bytes)) {
      const into = bytes.subarray(at, at + length);
      const failed = await target.readAround(offset, into, { pass, signal: progress.signal });
      gaps.push(...shiftExtents(failed, stretch.offset + at - offset));
      at += length;
    }
    return { bytes, gaps };
  }

  private async store(layout: CardBytes, stretch: Extent, { bytes, gaps }: Chunk): Promise<void> {
    await (await this.open()).write(stretch.offset, bytes);
    this.missing = joinExtents([...subtractExtents(this.missing, [stretch]), ...gaps]);
    if (this.isSampled || gaps.length > 0) return;
    this.isSampled = true;
    const [first] = layout.locate(stretch.offset, stretch.bytes);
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
