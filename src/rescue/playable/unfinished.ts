import { throwIfCancelled } from "../../base/card-error.js";
import { Region } from "../../device/region.js";
import { CardBytes } from "../../fs/common/card-bytes.js";
import type { CheckedVolume } from "../../fs/common/checked-volume.js";
import { isSound } from "../../media/byte-source.js";
import { kindOfName } from "../../media/registry.js";
import type { LiveTask } from "../live/live-jobs.js";
import type { RescuedFile } from "../result.js";

/** The kinds that a camera closes with an index or a length, and that do not play without it. */
const RECORDING_NAME = /\.(MP4|MOV|M4V|3GP|LRV|LRF|INSV|AVI|WAV)$/i;
/** What Sony, Panasonic and Canon call a clip until it is closed. Other programs use .DAT too. */
const UNCLOSED_NAME = /(\.RSV|\.MDT|(^|\/)\w{4}\d{4}\.DAT)$/i;

export function isRecordingName(name: string): boolean {
  return RECORDING_NAME.test(name) || UNCLOSED_NAME.test(name);
}

export function mayNotPlay({ state, savedAs }: RescuedFile): boolean {
  if (savedAs === null) return false;
  const fallsShort = state === "unfinished" || state === "damaged" || state === "partial";
  return UNCLOSED_NAME.test(savedAs) || (fallsShort && RECORDING_NAME.test(savedAs));
}

/** The recordings whose structure is not complete. It reads their headers, and not their data. */
export async function onlyUnfinished(
  volume: CheckedVolume,
  tasks: readonly LiveTask[],
  signal: AbortSignal | undefined,
): Promise<LiveTask[]> {
  const target = new Region(volume.region.device);
  const chosen: LiveTask[] = [];
  for (const task of tasks) {
    const { item, data, joined } = task;
    if (item.file.isFolder || !isRecordingName(item.name)) continue;
    throwIfCancelled(signal);
    const content = new CardBytes(target, data.extents, { signal });
    const measure = joined ? null : await kindOfName(item.name)?.measure?.(content);
    if (!measure || !isSound(measure)) chosen.push(task);
  }
  return chosen;
}
