import { MIB } from "../../base/bytes.js";
import { CardError, throwIfCancelled } from "../../base/card-error.js";
import { crc32 } from "../../base/crc32.js";
import { SMALLEST_SECTOR } from "../../base/sectors.js";
import type { Region } from "../../device/region.js";
import type { CheckedVolume } from "../../fs/common/checked-volume.js";
import { type Destination, withSavedFile } from "../destination.js";
import { LOG_VERSION, type LogRecord, parseLog } from "./log-records.js";

export const WORK_FOLDER = ".cardmend-rescue";
export const LOG_NAME = "log.jsonl";
/** A million files take about this much. */
const MAX_TEXT_BYTES = 500 * MIB;
const SAMPLES_COMPARED = 16;

/** What an earlier rescue left to go on from. */
export interface EarlierWork {
  readonly path: string;
  readonly records: readonly LogRecord[];
}

/** Many cards share all of this, so the log also holds samples of their data. */
export function identityOf(target: Region, volumes: readonly CheckedVolume[]): string {
  const described = volumes.map(({ summary: { offset, type, serial, clusters } }) =>
    [offset, type, serial, clusters].join(" "),
  );
  return [target.bytes, ...described].join(", ");
}

export async function readText(destination: Destination, path: string): Promise<string> {
  const bytes = await withSavedFile(destination, path, (file) => file.read(0, MAX_TEXT_BYTES));
  return new TextDecoder().decode(bytes ?? undefined);
}

/** The latest unfinished rescue of this card. Null if the destination is empty, or not there. */
export async function findEarlierWork(
  destination: Destination,
  target: Region,
  identity: string,
  signal: AbortSignal | undefined,
): Promise<EarlierWork | null> {
  const names = await destination.list("");
  if (names.length === 0) return null;
  let hasSeenLog = false;
  for (const path of names.filter((name) => name.startsWith(WORK_FOLDER))) {
    const records = parseLog(await readText(destination, `${path}/${LOG_NAME}`));
    const [header] = records;
    if (header?.type !== "card" || header.version !== LOG_VERSION) continue;
    hasSeenLog = true;
    if (header.identity === identity && (await samplesAgree(target, records, signal))) {
      return { path, records };
    }
  }
  if (hasSeenLog) {
    throw new CardError(
      "resume-other-card",
      "The rescue in that folder was of another card or partition, or the card has been written " +
        "to since. Leave out --resume, and choose a new folder.",
    );
  }
  throw new CardError(
    "nothing-to-resume",
    "That folder holds no unfinished rescue: one that ran to its end leaves nothing to resume. " +
      "To copy the card again, leave out --resume and choose a new folder.",
  );
}

/** A sample that no longer reads says nothing, since the card is likely to be failing. */
async function samplesAgree(
  target: Region,
  records: readonly LogRecord[],
  signal: AbortSignal | undefined,
): Promise<boolean> {
  const samples = records.filter((record) => record.type === "sample");
  const stride = Math.ceil(samples.length / SAMPLES_COMPARED);
  const sector = new Uint8Array(SMALLEST_SECTOR);
  for (const { offset, crc } of samples.filter((_, index) => index % stride === 0)) {
    const gaps = await target.readAround(offset, sector, { pass: "copy", signal });
    throwIfCancelled(signal);
    if (gaps.length === 0 && crc32(sector) !== crc) return false;
  }
  return true;
}
