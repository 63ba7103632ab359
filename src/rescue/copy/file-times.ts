import type { CardTime } from "../../fs/common/card-time.js";
import type { EntryRecord } from "../../fs/common/contents.js";
import type { ByteSource } from "../../media/byte-source.js";
import { describeFile } from "../../media/validate-file.js";
import { type FileTimes, NO_TIMES } from "../destination.js";

const MINUTE_MS = 60_000;

export function timesOf(entry: EntryRecord | null): FileTimes {
  return { modified: dateOf(entry?.modified), accessed: dateOf(entry?.accessed) };
}

/** For a file with no entry: when the camera says that it was taken. */
export async function timesIn(content: ByteSource): Promise<FileTimes> {
  const taken = new Date((await describeFile(content)).taken ?? Number.NaN);
  if (Number.isNaN(taken.getTime())) return NO_TIMES;
  const local = taken.toISOString().replace("Z", "");
  return { modified: dateOf({ local, utcOffsetMinutes: null }), accessed: null };
}

/** A time with no offset is taken as this computer's local time, as a mounted card's is. */
function dateOf(
  time: Pick<CardTime, "local" | "utcOffsetMinutes"> | null | undefined,
): Date | null {
  if (!time) return null;
  const { local, utcOffsetMinutes } = time;
  const moment =
    utcOffsetMinutes === null
      ? Date.parse(local)
      : Date.parse(`${local}Z`) - utcOffsetMinutes * MINUTE_MS;
  return Number.isNaN(moment) ? null : new Date(moment);
}
