import { Region } from "../device/region.js";
import { CardBytes } from "../fs/common/card-bytes.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { Description } from "../media/media-kind.js";
import { withinAllowance } from "../media/preview.js";
import { describeFile } from "../media/validate-file.js";
import { listFiles } from "./listed-files.js";

export interface DescribedFile extends Description {
  readonly path: string;
  readonly bytes: number;
}

/** The previews and dates of those of these paths that are files. It checks nothing. */
export async function describePaths(
  volume: CheckedVolume,
  paths: ReadonlySet<string>,
): Promise<DescribedFile[]> {
  const card = new Region(volume.region.device);
  const described: DescribedFile[] = [];
  for (const { path, bytes, extents } of paths.size > 0 ? listFiles(volume) : []) {
    if (!paths.has(path)) continue;
    const description = await describeFile(new CardBytes(card, extents));
    described.push({ path, bytes, ...withinAllowance(description, paths.size) });
  }
  return described;
}
