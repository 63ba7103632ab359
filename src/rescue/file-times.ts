import type { CardTime } from "../fs/common/card-time.js";
import type { EntryRecord } from "../fs/common/contents.js";
import type { FileTimes } from "./destination.js";

const MINUTE_MS = 60_000;

export function timesOf(entry: EntryRecord | null): FileTimes {
  return { modified: dateOf(entry?.modified), accessed: dateOf(entry?.accessed) };
}

/** A time with no offset is taken as this computer's local time, as a mounted card's is. */
function dateOf(time: CardTime | null | undefined): Date | null {
  if (!time) return null;
  const { local, utcOffsetMinutes } = time;
  const moment =
    utcOffsetMinutes === null
      ? Date.parse(local)
      : Date.parse(`${local}Z`) - utcOffsetMinutes * MINUTE_MS;
  return Number.isNaN(moment) ? null : new Date(moment);
}
