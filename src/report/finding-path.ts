import type { Finding } from "../findings/finding.js";
import { FOUND_PATH } from "../fs/common/tree.js";

/** Whether to put a finding's path before a message that lacks it. Lost data has no place yet. */
export function needsPath({ path, code }: Finding): boolean {
  return path !== "/" && code !== "lost-folder" && !path?.startsWith(FOUND_PATH);
}
