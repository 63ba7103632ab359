import { asciiBytes, roundDown } from "../../base/bytes.js";
import { isCardError } from "../../base/card-error.js";
import { crc32 } from "../../base/crc32.js";
import type { Extent } from "../../base/extents.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import type { BlockDevice } from "../../device/block-device.js";
import { formatMapfile, parseMapfile } from "../../device/mapfile.js";
import { historyOf } from "../../device/read-history.js";
import { FAILED } from "../../device/sector-map.js";
import { type Destination, NO_TIMES, type OutputFile, type OutputFolder } from "../destination.js";
import { type EarlierWork, LOG_NAME, readText, WORK_FOLDER } from "./find-work.js";
import { formatRecord, LOG_VERSION, type LogRecord } from "./log-records.js";

const MAP_NAME = "unreadable.map";
const PART_SUFFIX = ".part";
/** The first few chances to take a sample are all used, and then one in this many. */
const SAMPLE_STRIDE = 32;

/**
 * The hidden folder in which a rescue keeps its unfinished copies, its log, and the map of what the
 * card failed to read. It is all that a later run needs to go on.
 */
export class WorkFolder {
  private lastWrite: Promise<unknown> = Promise.resolve();
  private mappedFailures = 0;
  private sampleChances = 0;

  private constructor(
    private readonly destination: Destination,
    private readonly device: BlockDevice,
    private readonly folder: OutputFolder,
    private readonly log: OutputFile,
  ) {}

  static async open(
    destination: Destination,
    device: BlockDevice,
    identity: string,
    earlier: EarlierWork | null,
  ): Promise<WorkFolder> {
    const oldFolder = earlier && (await destination.openFolder(earlier.path, NO_TIMES));
    const oldLog = earlier && (await destination.openFile(`${earlier.path}/${LOG_NAME}`, "write"));
    if (oldFolder && oldLog) {
      const work = new WorkFolder(destination, device, oldFolder, oldLog);
      await work.loadMap();
      return work;
    }
    const folder = await destination.createFolder(WORK_FOLDER, NO_TIMES);
    const work = new WorkFolder(destination, device, folder, await folder.createFile(LOG_NAME));
    await work.append({ type: "card", version: LOG_VERSION, identity });
    return work;
  }

  get path(): string {
    return this.folder.relativePath;
  }

  /** The log's length is in the name, so no record in the log can be of an older file there. */
  createPart(name: string): Promise<OutputFile> {
    return this.folder.createFile(`${this.log.bytes}-${name}${PART_SUFFIX}`);
  }

  append(record: LogRecord): Promise<void> {
    const line = new TextEncoder().encode(formatRecord(record));
    const written = this.lastWrite.then(() => this.log.write(this.log.bytes, line));
    this.lastWrite = written.catch(() => {});
    return written;
  }

  /** `bytes` were read without a gap from this offset on the target. */
  async offerSample(offset: number, bytes: Uint8Array): Promise<void> {
    if (bytes.length < SMALLEST_SECTOR) return;
    const chance = this.sampleChances++;
    if (chance > SAMPLE_STRIDE && chance % SAMPLE_STRIDE !== 0) return;
    // Photos from one camera begin alike, so the sample is from the middle.
    const middle = roundDown((bytes.length - 1) / 2, SMALLEST_SECTOR);
    const crc = crc32(bytes.subarray(middle, middle + SMALLEST_SECTOR));
    await this.append({ type: "sample", offset: offset + middle, crc });
  }

  /** The data is made durable first, so that the log never claims more than the copy has. */
  async notePart(key: string, part: OutputFile, missing: readonly Extent[]): Promise<void> {
    await part.sync();
    await this.append({ type: "part", key, path: part.path, missing });
  }

  /** Does nothing unless a read has failed since the last time. */
  async saveMap(): Promise<void> {
    const { failedReads, map } = historyOf(this.device);
    if (failedReads === this.mappedFailures) return;
    this.mappedFailures = failedReads;
    const text = asciiBytes(formatMapfile(map));
    const file =
      (await this.destination.openFile(`${this.path}/${MAP_NAME}`, "write")) ??
      (await this.folder.createFile(MAP_NAME));
    try {
      await file.resize(0);
      await file.write(0, text);
    } finally {
      await file.close();
    }
  }

  /** Keeps everything, or only the log and the map, or nothing. */
  async close(keep: "all" | "notes" | "nothing"): Promise<void> {
    const { destination, path } = this;
    await this.lastWrite;
    await this.log.close();
    if (keep === "all") return;
    for (const name of await destination.list(path)) {
      const isNote = name === LOG_NAME || name === MAP_NAME;
      if (keep === "nothing" || !isNote) await destination.remove(`${path}/${name}`);
    }
    await destination.remove(path);
  }

  private async loadMap(): Promise<void> {
    const text = await readText(this.destination, `${this.path}/${MAP_NAME}`);
    try {
      for (const block of parseMapfile(text, MAP_NAME).blocks) {
        if (FAILED.includes(block.state)) historyOf(this.device).map.mark(block, block.state);
      }
    } catch (error) {
      // With no map, or one that a crash cut off, the bad sectors are only asked for once more.
      if (!isCardError(error, "bad-map")) throw error;
    }
  }
}
