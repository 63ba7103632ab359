import { throwIfCancelled } from "../../base/card-error.js";
import { Region } from "../../device/region.js";
import { CardBytes } from "../../fs/common/card-bytes.js";
import type { CheckedVolume } from "../../fs/common/checked-volume.js";
import { isSound } from "../../media/byte-source.js";
import { kindOfName, recognise, SIGNATURE_BYTES } from "../../media/registry.js";
import type { LiveTask } from "../live/live-jobs.js";

/** The kinds that a camera closes with an index or a length, and that do not play without it. */
const RECORDING_NAME = /\.(MP4|MOV|M4V|3GP|LRV|LRF|INSV|AVI|WAV|RSV|DAT|MDT)$/i;

export function isRecordingName(name: string): boolean {
  return RECORDING_NAME.test(name);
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
    const kind = kindOfName(item.name) ?? recognise(await content.read(0, SIGNATURE_BYTES))?.kind;
    if (!kind) continue;
    const measure = joined ? null : await kind.measure?.(content);
    if (!measure || !isSound(measure)) chosen.push(task);
  }
  return chosen;
}
