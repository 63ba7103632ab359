import { isCardError } from "../../base/card-error.js";
import { bytesIn } from "../../base/extents.js";
import { PASSES, type Pass } from "../../device/read-passes.js";
import type { ContentChecker } from "../../media/checker.js";
import type { FileTimes, OutputFolder } from "../destination.js";
import { NOT_COPIED, type RescuedFile } from "../result.js";
import type { CopyJob } from "./copy-job.js";
import { inspectCopy, unreadableJudgement } from "./inspect-copy.js";
import { PartCopy, type RescueContext } from "./part-copy.js";

/** How many finished copies are checked and synced while the card is read for the next. */
const MAX_FINISHING = 6;

/** Where a finished file goes. */
export interface Placing {
  readonly folder: OutputFolder;
  readonly name: string;
  readonly times: FileTimes;
}

/**
 * Copies files to the destination, and keeps the list of one rescue. A file that does not read at
 * once is put aside for the later passes. A file gets its real name only when it is finished.
 */
export class Saver {
  refused = 0;
  /** In the order in which the jobs came. Null until a job is done. */
  private readonly listed = new Map<string, RescuedFile | null>();
  /** Copies that wait for another pass. */
  private readonly waiting = new Map<string, PartCopy>();
  /** Finished copies that their jobs held back. */
  private readonly held = new Map<string, PartCopy>();
  /** Each resolves after those before it, so that files of one name are numbered in order. */
  private readonly finishing: Promise<void>[] = [];
  private failure: { readonly error: unknown } | null = null;

  constructor(
    readonly context: RescueContext,
    private readonly checker: ContentChecker,
  ) {}

  get files(): RescuedFile[] {
    return this.entries.map(([, file]) => file);
  }

  get entries(): [key: string, file: RescuedFile][] {
    return [...this.listed].flatMap(([key, file]) => (file ? [[key, file]] : []));
  }

  /** Null unless that job is done. Call `drain` first. */
  fileOf(key: string): RescuedFile | null {
    return this.listed.get(key) ?? null;
  }

  isWaiting(key: string): boolean {
    return this.waiting.has(key);
  }

  /** Adds a file to the list as it is, or changes what is said of one. */
  list(key: string, file: RescuedFile | null): void {
    this.listed.set(key, file);
  }

  requireRoom(jobs: readonly Pick<CopyJob, "key" | "extents" | "padding">[]): Promise<void> {
    const { destination, earlier } = this.context;
    const unheld = jobs.filter(({ key }) => !this.held.has(key));
    return destination.requireRoom(unheld.map((job) => earlier.bytesToCopy(job)));
  }

  /** Copies what reads easily of a file. False if the job was called off. */
  async add(job: CopyJob): Promise<boolean> {
    const { earlier } = this.context;
    if (this.fileOf(job.key) || this.isWaiting(job.key)) return true;
    const saved = earlier.saved.get(job.key);
    this.list(job.key, saved ?? null);
    const held = this.held.get(job.key);
    if (held) {
      this.held.delete(job.key);
      held.job = job;
      await this.beginFinishing(held);
      return true;
    }
    const copy = new PartCopy(job, this.context);
    if (saved) {
      await copy.advance(bytesIn(job.extents));
      return true;
    }
    await copy.resume();
    this.waiting.set(job.key, copy);
    await copy.advance(bytesIn(job.extents) - bytesIn(copy.missing));
    return this.makePass(copy, "copy");
  }

  /** Makes one more pass over every file that was put aside. */
  async retry(pass: Pass): Promise<void> {
    for (const copy of [...this.waiting.values()]) await this.makePass(copy, pass);
    await this.drain();
  }

  /** Makes the remaining passes, and finishes the files that still lack something with zeros. */
  async finishAll(): Promise<void> {
    for (const pass of PASSES.filter((one) => one !== "copy")) await this.retry(pass);
    for (const copy of [...this.waiting.values()]) await this.beginFinishing(copy);
    await this.drain();
  }

  /** Waits until every copy that has all its data is checked and named. */
  async drain(): Promise<void> {
    await Promise.all(this.finishing.splice(0));
    if (this.failure) throw this.failure.error;
  }

  /** After a failure or a cancellation: keeps what has been copied, as far as the disk allows. */
  async stop(): Promise<void> {
    await Promise.all(this.finishing.splice(0));
    for (const copy of this.waiting.values()) await copy.putAside().catch(() => {});
  }

  /** Gives a closed file its real name, and lists it under `key`. */
  async place(key: string, from: string, to: Placing, file: RescuedFile): Promise<void> {
    const savedAs = await to.folder.moveIn(from, to.name, to.times, (path) =>
      this.context.work.append({ type: "saved", key, file: { ...file, savedAs: path } }),
    );
    this.list(key, { ...file, savedAs });
  }

  /** Removes a saved file, because a better copy of it has been saved. */
  async withdraw(key: string): Promise<void> {
    const savedAs = this.fileOf(key)?.savedAs;
    this.list(key, null);
    if (savedAs) await this.context.destination.remove(savedAs);
  }

  private async makePass(copy: PartCopy, pass: Pass): Promise<boolean> {
    try {
      const outcome = await copy.fill(pass);
      if (outcome === "called-off") {
        this.waiting.delete(copy.job.key);
        await copy.discard();
        return false;
      }
      if (outcome === "incomplete") {
        await copy.putAside();
        await this.context.work.saveMap();
        return true;
      }
    } catch (error) {
      await this.refuse(copy, error);
      return true;
    }
    await this.beginFinishing(copy);
    return true;
  }

  private async beginFinishing(copy: PartCopy): Promise<void> {
    if (this.finishing.length >= MAX_FINISHING) await this.finishing.shift();
    if (this.failure) throw this.failure.error;
    this.waiting.delete(copy.job.key);
    const before = this.finishing.at(-1);
    const finished = this.finish(copy, before)
      .catch((error) => this.refuse(copy, error))
      .catch((error) => {
        this.failure ??= { error };
        this.waiting.set(copy.job.key, copy);
      });
    this.finishing.push(finished.then(() => before));
  }

  private async finish(copy: PartCopy, turn: Promise<void> | undefined): Promise<void> {
    const { job } = copy;
    const { work } = this.context;
    await copy.stored();
    const unreadableBytes = bytesIn(copy.missing);
    if (unreadableBytes > 0 && unreadableBytes === bytesIn(job.extents)) {
      const judgement = unreadableJudgement(job, unreadableBytes);
      const file = { ...job.origin, ...judgement, ...NOT_COPIED, unreadableBytes };
      await work.append({ type: "saved", key: job.key, file });
      return this.list(job.key, file);
    }
    const part = await copy.open();
    const naming = await inspectCopy(job, part, unreadableBytes, this.checker, this.context);
    if (!naming) {
      this.held.set(job.key, copy);
      return copy.putAside();
    }
    // The card may be formatted as soon as the rescue says that it is done.
    await part.sync();
    await copy.close();
    await turn;
    const { name, times, ...judgement } = naming;
    const copied = { savedAs: null, savedBytes: part.bytes, unreadableBytes };
    const to = { folder: await job.folder(), name, times };
    await this.place(job.key, part.path, to, { ...job.origin, ...judgement, ...copied });
  }

  /** Lists a file that the disk will not take. Any other error is thrown on. */
  private async refuse(copy: PartCopy, error: unknown): Promise<void> {
    if (!isCardError(error, "not-saved")) throw error;
    const { key, origin } = copy.job;
    this.refused++;
    this.waiting.delete(key);
    this.list(key, { ...origin, state: "uncertain", reason: error.message, ...NOT_COPIED });
    await copy.discard();
  }
}
