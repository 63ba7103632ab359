import type { PlatformPath } from "node:path";
import type { SystemCalls } from "./system-calls.js";

/** The real path of `path`, or of its nearest parent that exists: where it would be created. */
export function nearestRealPath(calls: SystemCalls, paths: PlatformPath, path: string): string {
  for (let at = path; ; at = paths.dirname(at)) {
    const real = calls.realPath(at);
    if (real !== undefined) return real;
    if (paths.dirname(at) === at) return at;
  }
}

export function isWithin(paths: PlatformPath, path: string, folder: string): boolean {
  const way = paths.relative(folder, path);
  return way.split(paths.sep)[0] !== ".." && !paths.isAbsolute(way);
}
