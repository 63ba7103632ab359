import { countOf } from "../base/wording.js";

const SECOND_MS = 1000;
const SECONDS_IN_MINUTE = 60;
const MINUTES_IN_HOUR = 60;
/** A failing card slows down, so the speed is that of the recent past only. */
const WINDOW_MS = 30 * SECOND_MS;

/** Estimates how long a copy has to go. */
export class TimeLeft {
  private readonly samples: { readonly at: number; readonly bytes: number }[] = [];

  /** As "(3 minutes left)", or empty until the speed is known. */
  after(doneBytes: number, totalBytes: number, now: number): string {
    const { samples } = this;
    const latest = samples.at(-1);
    if (!latest || now - latest.at >= SECOND_MS) samples.push({ at: now, bytes: doneBytes });
    while (samples.length > 2 && now - samples[0].at > WINDOW_MS) samples.shift();

    const [oldest] = samples;
    if (now - oldest.at < SECOND_MS || doneBytes === oldest.bytes) return "";
    const msPerByte = (now - oldest.at) / (doneBytes - oldest.bytes);
    return `(${formatDuration(((totalBytes - doneBytes) * msPerByte) / SECOND_MS)} left)`;
  }
}

function formatDuration(seconds: number): string {
  if (seconds < SECONDS_IN_MINUTE - 1) return countOf(Math.ceil(seconds), "second");
  const minutes = Math.round(seconds / SECONDS_IN_MINUTE);
  if (minutes < MINUTES_IN_HOUR) return countOf(minutes, "minute");
  return `${Math.floor(minutes / MINUTES_IN_HOUR)} h ${minutes % MINUTES_IN_HOUR} min`;
}
