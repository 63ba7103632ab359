import { roundUp } from "../../base/bytes.js";
import { type Extent, subtractExtents } from "../../base/extents.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import { CardBytes } from "../../fs/common/card-bytes.js";
import { type CarvedFile, reassembleCarved } from "../../reassemble/carved.js";
import type { CopyJob } from "../copy/copy-job.js";
import type { FolderTree } from "../copy/folder-tree.js";
import type { Saver } from "../copy/saver.js";
import type { Recovered } from "../deleted/save-deleted.js";
import type { RescuedFile } from "../result.js";
import type { FileStart } from "../resume/log-records.js";
import { carvedJob, carvedKey, judgeInPlace, judgeReassembled } from "./carved-jobs.js";
import { Findings } from "./findings.js";

const JOINING = "joining files that are in pieces";

/** A file that the search found, and that was whole just as it lay. */
export interface WholeFile {
  readonly key: string;
  readonly file: RescuedFile;
  readonly start: FileStart;
  readonly sectors: readonly Extent[];
}

/** Saves what the search of the free space finds, unless it has been saved under its name. */
export class CarvedFiles {
  readonly findings: Findings = new Findings();
  /** The free space, less the deleted files that are known to be right. */
  readonly free: readonly Extent[];
  private readonly layout: CardBytes;
  private readonly recoveredAt = new Map<number, Recovered>();

  constructor(
    free: readonly Extent[],
    recovered: readonly Recovered[],
    private readonly tree: FolderTree,
    private readonly saver: Saver,
  ) {
    this.free = withoutSettled(free, recovered);
    this.layout = new CardBytes(saver.context.target, this.free);
    this.addRecovered(recovered);
  }

  addRecovered(recovered: readonly Recovered[]): void {
    for (const file of recovered) this.recoveredAt.set(file.extents[0].offset, file);
  }

  /** The free sectors that a file covers if it is in one piece, or lies round files in use. */
  sectorsOf({ offset, bytes }: FileStart): Extent[] {
    return this.layout.locate(this.layout.positionOf(offset), roundUp(bytes, SMALLEST_SECTOR));
  }

  /** The free space, less every file that has been saved under its name and is known to be right. */
  get unsettled(): Extent[] {
    return withoutSettled(this.free, [...this.recoveredAt.values()]);
  }

  get whole(): WholeFile[] {
    return this.findings.starts.flatMap((start) => {
      const key = carvedKey(this.extentsOf(start));
      const file = this.saver.fileOf(key);
      return file?.state === "intact" ? [{ key, file, start, sectors: this.sectorsOf(start) }] : [];
    });
  }

  /** A copy that is not intact is held back, since the file may turn out to be in pieces. */
  async saveSound(start: FileStart, read?: CopyJob["read"]): Promise<boolean> {
    const extents = this.extentsOf(start);
    // It has been saved under its name but is in doubt, so other files may lie inside it.
    if (this.wasRecovered(extents)) return false;
    const job = carvedJob(start, extents, this.tree, (verdict) => {
      const judgement = judgeInPlace(start, extents, verdict);
      return judgement.state === "intact" ? judgement : null;
    });
    await this.saver.requireRoom([job]);
    return this.saver.add({ ...job, read });
  }

  /** Puts together the files that were not whole in one piece, or saves what is left of them. */
  async saveTheRest(): Promise<void> {
    const { saver, tree } = this;
    const rest = this.findings.starts.filter((start) => {
      const extents = this.extentsOf(start);
      return !saver.fileOf(carvedKey(extents)) && !this.wasRecovered(extents);
    });
    const joined = await this.reassemble(rest.filter(({ shape }) => shape !== "unbounded"));
    for (const start of rest) {
      const file = joined.get(start);
      // A header alone shows nothing.
      if (start.shape === "header" && !file) continue;
      const isNamed = this.recoveredAt.has(start.offset);
      const extents = file?.extents ?? this.extentsOf(start);
      if (isNamed && (file?.content !== "whole" || this.wasRecovered(extents))) continue;
      const job = carvedJob(start, extents, tree, (verdict) =>
        file ? judgeReassembled(file, verdict) : judgeInPlace(start, extents, verdict),
      );
      await saver.requireRoom([job]);
      await saver.add(job);
    }
  }

  private async reassemble(starts: readonly FileStart[]): Promise<Map<FileStart, CarvedFile>> {
    const { target, progress } = this.saver.context;
    const { whole } = this;
    const settled = [...this.recoveredAt.values()].filter((file) => file.isSettled);
    const taken = whole.flatMap(({ sectors }) => sectors);
    const wholeStarts = [
      ...whole.map(({ start }) => start.offset),
      ...settled.map(({ extents }) => extents[0].offset),
    ];
    const files = await reassembleCarved(
      { region: target, free: subtractExtents(this.unsettled, taken), wholeStarts },
      starts.map(({ offset }) => offset),
      { signal: progress.signal, onRead: () => progress.advance(0, JOINING) },
    );
    return new Map(starts.flatMap((start, at) => (isOfUse(files[at]) ? [[start, files[at]]] : [])));
  }

  private extentsOf({ offset, bytes }: FileStart): Extent[] {
    return this.layout.locate(this.layout.positionOf(offset), bytes);
  }

  private wasRecovered(extents: readonly Extent[]): boolean {
    const recovered = this.recoveredAt.get(extents[0]?.offset);
    if (!recovered) return false;
    return recovered.isSettled || carvedKey(recovered.extents) === carvedKey(extents);
  }
}

/** Whether it is better than the bytes that follow its start, as they lie. */
function isOfUse({ content, bytes }: CarvedFile): boolean {
  return bytes > 0 && (content === "whole" || content === "unfinished");
}

function withoutSettled(free: readonly Extent[], recovered: readonly Recovered[]): Extent[] {
  const settled = recovered.flatMap((file) => (file.isSettled ? file.clusters : []));
  return subtractExtents(free, settled);
}
