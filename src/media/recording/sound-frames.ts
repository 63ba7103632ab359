import { type AacConfig, aacConfig } from "../aac/config.js";
import { type AacFrame, MAX_AAC_FRAME_BYTES, opensAacFrame, readAacFrame } from "../aac/frame.js";
import type { StreamWindow } from "./window.js";

/** What nearly every camera records. Frames at 44.1 kHz are laid out the same. */
export const USUAL_AAC: AacConfig = aacConfig(48_000, 0);

export function aacFrameAt(
  window: StreamWindow,
  offset: number,
  config: AacConfig,
): AacFrame | null {
  if (!opensAacFrame(window.view(offset, 1)[0] ?? -1)) return null;
  // Most frames are far shorter than the limit, so there is no need to wait for that much.
  const bytes = window.available(offset).subarray(0, MAX_AAC_FRAME_BYTES);
  const frame = readAacFrame(bytes, config);
  if (!frame && bytes.length < MAX_AAC_FRAME_BYTES) window.awaitMore();
  return frame;
}
