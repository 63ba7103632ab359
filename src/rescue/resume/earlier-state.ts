import { bytesIn } from "../../base/extents.js";
import { type CopyJob, sizeOfCopy } from "../copy/copy-job.js";
import { type Destination, withSavedFile } from "../destination.js";
import type { RescuedFile } from "../result.js";
import type { EarlierWork } from "./find-work.js";
import type { LogRecord } from "./log-records.js";

export type RecordOf<Type> = Extract<LogRecord, { type: Type }>;

/** What an earlier run had done, as far as the destination still bears it out. */
export class EarlierState {
  readonly saved = new Map<string, RescuedFile>();
  readonly parts = new Map<string, RecordOf<"part">>();
  readonly folders = new Map<string, string>();
  readonly searches: RecordOf<"searched">[] = [];

  private constructor(readonly isResumed: boolean) {}

  static async load(destination: Destination, work: EarlierWork | null): Promise<EarlierState> {
    const state = new EarlierState(work !== null);
    for (const record of work?.records ?? []) {
      if (record.type === "folder") state.folders.set(record.key, record.path);
      if (record.type === "searched") state.searches.push(record);
      if (record.type === "part" && record.path.startsWith(`${work?.path}/`)) {
        state.parts.set(record.key, record);
      }
      if (record.type === "saved" && (await isStillThere(destination, record.file))) {
        state.saved.set(record.key, record.file);
      }
    }
    return state;
  }

  bytesToCopy(job: Pick<CopyJob, "key" | "extents" | "padding">): number {
    if (this.saved.has(job.key)) return 0;
    const part = this.parts.get(job.key);
    return part ? bytesIn(part.missing) : sizeOfCopy(job);
  }
}

async function isStillThere(destination: Destination, file: RescuedFile): Promise<boolean> {
  if (file.savedAs === null) return true;
  const bytes = await withSavedFile(destination, file.savedAs, async (saved) => saved.bytes);
  return bytes === file.savedBytes;
}
