import { isCardError, throwIfCancelled } from "../base/card-error.js";
import type { Extent } from "../base/extents.js";
import { formatBytes } from "../base/wording.js";
import { BLOCK_BYTES, type CardBytes } from "../fs/common/card-bytes.js";
import type { EntryRecord } from "../fs/common/contents.js";
import type { Destination, OutputFile, OutputFolder } from "./destination.js";
import { timesOf } from "./file-times.js";
import type { RescuedFile } from "./result.js";

export interface RescueProgress {
  readonly doneBytes: number;
  readonly totalBytes: number;
  /** The file or step at hand. */
  readonly subject: string;
}

export interface Watcher {
  readonly signal?: AbortSignal;
  onProgress?(progress: RescueProgress): void;
}

/** What is known of a file before it is copied. */
export type Description = Omit<RescuedFile, "savedAs" | "savedBytes" | "unreadableBytes">;

export interface Copy {
  readonly folder: OutputFolder;
  readonly name: string;
  readonly entry: EntryRecord | null;
  readonly data: CardBytes;
  /** The part of `data` to save. */
  readonly range: Extent;
  /** Zeros to add after it. */
  readonly padding?: number;
  /** Sees each part before it is written. Resolving to false drops the copy. */
  vet?(part: Extent): Promise<boolean>;
}

export type Copied = Pick<RescuedFile, "savedAs" | "savedBytes" | "unreadableBytes"> & {
  readonly refusal?: string;
};

export const NOT_COPIED: Copied = { savedAs: null, savedBytes: 0, unreadableBytes: 0 };

const BREATH_MS = 100;

/** Copies files to the destination, and keeps the list and the progress of one rescue. */
export class Saver {
  readonly files: RescuedFile[] = [];
  refused = 0;
  doneBytes = 0;
  totalBytes = 0;
  private breathedAt = Date.now();

  constructor(
    readonly destination: Destination,
    private readonly watcher: Watcher,
  ) {}

  /** Reports progress, and lets a cancellation in even when every read is served at once. */
  async advance(bytes: number, subject: string): Promise<void> {
    this.doneBytes += bytes;
    this.watcher.onProgress?.({ doneBytes: this.doneBytes, totalBytes: this.totalBytes, subject });
    if (Date.now() - this.breathedAt > BREATH_MS) {
      await new Promise((resolve) => setTimeout(resolve));
      this.breathedAt = Date.now();
    }
    throwIfCancelled(this.watcher.signal);
  }

  /** Null if `vet` dropped it. No half-written file is ever left behind. */
  async copy(copy: Copy, onPart: (bytes: number) => Promise<void>): Promise<Copied | null> {
    const { data, range, padding = 0 } = copy;
    let file: OutputFile | undefined;
    try {
      file = await copy.folder.createFile(copy.name, timesOf(copy.entry));
      if (!(await writeParts(copy, file, onPart))) return null;
      const unreadableBytes = data.unreadableIn(range.offset, range.bytes);
      if (range.bytes > 0 && unreadableBytes === range.bytes) {
        return { ...NOT_COPIED, unreadableBytes };
      }
      await file.close();
      const savedAs = file.path;
      file = undefined;
      return { savedAs, savedBytes: range.bytes + padding, unreadableBytes };
    } catch (error) {
      if (!isCardError(error, "not-saved")) throw error;
      this.refused++;
      return { ...NOT_COPIED, refusal: error.message };
    } finally {
      await file?.discard();
    }
  }

  record(description: Description, { refusal, ...copied }: Copied): void {
    let { state, reason } = description;
    if (copied.unreadableBytes > 0) {
      const filling = copied.savedAs === null ? "" : ", and that part of the copy is zeros";
      reason = `The card could not read ${formatBytes(copied.unreadableBytes)} of it${filling}.`;
      state = description.kind === "deleted" ? "uncertain" : "partial";
    }
    this.files.push({ ...description, state, reason: refusal ?? reason, ...copied });
  }
}

async function writeParts(
  { data, range, padding = 0, vet }: Copy,
  file: OutputFile,
  onPart: (bytes: number) => Promise<void>,
): Promise<boolean> {
  const end = range.offset + range.bytes;
  for (let offset = range.offset; offset < end; ) {
    const bytes = Math.min(end - offset, BLOCK_BYTES - (offset % BLOCK_BYTES));
    if (vet && !(await vet({ offset, bytes }))) return false;
    await file.write(await data.read(offset, bytes));
    await onPart(bytes);
    offset += bytes;
  }
  for (let rest = padding; rest > 0; rest -= BLOCK_BYTES) {
    const bytes = Math.min(rest, BLOCK_BYTES);
    await file.write(new Uint8Array(bytes));
    await onPart(bytes);
  }
  return true;
}

/** `MOV_0001.MP4` becomes `MOV_0001 (remark).MP4`. */
export function withRemark(name: string, remark: string): string {
  return name.replace(/(\.[^.]*)?$/, (extension) => ` (${remark})${extension}`);
}
